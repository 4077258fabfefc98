//! What a query asks for, before any schema is known.

use std::borrow::Cow;
use std::ops::Bound;

use crate::types::codec::ByteRange;
use crate::types::value::Value;

/// How deeply `and`, `or` and `!` may nest. A run of the same operator counts once.
pub const MAX_NESTING: usize = 64;

pub(super) type IndexName = Cow<'static, str>;

#[derive(Clone, Debug)]
pub(super) enum Condition {
    All,
    Index(IndexName, Match),
    Group {
        operator: Operator,
        parts: Vec<Condition>,
        depth: usize,
    },
    /// Stands in for a condition beyond [`MAX_NESTING`], which would be unsafe even to drop.
    TooDeep,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Operator {
    And,
    Or,
    /// Has one part.
    Not,
}

#[derive(Clone, Debug)]
pub(super) enum Match {
    AnyOf(Vec<Operand>),
    Range(Bound<Operand>, Bound<Operand>),
    TypedPrefix(ByteRange),
    Prefix(Value),
    Regex(String),
    Fuzzy(String, u8),
}

#[derive(Clone, Debug)]
pub(super) enum Operand {
    /// Key bytes of the index's type, with their case as given.
    Typed(Vec<u8>),
    Untyped(Value),
}

impl Condition {
    fn group(operator: Operator, parts: Vec<Self>, depth: usize) -> Self {
        if depth > MAX_NESTING { Self::TooDeep } else { Self::Group { operator, parts, depth } }
    }

    /// The parts that this adds to a group of `outer`, and the depth that they give it.
    fn into_parts(self, outer: Operator) -> (Vec<Self>, usize) {
        match self {
            Self::Group { operator, parts, depth } if operator == outer => (parts, depth),
            Self::Group { depth, .. } => (vec![self], depth + 1),
            Self::TooDeep => (Vec::new(), usize::MAX),
            Self::All | Self::Index(..) => (vec![self], 1),
        }
    }

    pub fn join(self, operator: Operator, other: Self) -> Self {
        match (operator, self, other) {
            (Operator::And, Self::All, only) | (Operator::And, only, Self::All) => only,
            (_, left, right) => {
                let (mut parts, left_depth) = left.into_parts(operator);
                let (more, right_depth) = right.into_parts(operator);
                parts.extend(more);
                Self::group(operator, parts, left_depth.max(right_depth))
            }
        }
    }

    pub fn negate(self) -> Self {
        match self {
            Self::Group { operator: Operator::Not, mut parts, .. } => parts.swap_remove(0),
            other => {
                let (parts, depth) = other.into_parts(Operator::Not);
                Self::group(Operator::Not, parts, depth)
            }
        }
    }
}
