//! Which atom each type becomes.

use crate::types::schema::{Field, Type, TypeGraph, TypeRef, Variant};

/// Blobs up to this size may be used many times in one value. Any other atom is used once, which
/// keeps a small file from standing for a huge value.
pub(super) const MAX_REPEATED_BLOB: usize = 32;

pub(super) enum Layout<'a> {
    /// A blob of the record bytes.
    Plain,
    /// A blob of the record bytes, less the length in front.
    Text,
    /// A cell of a fixed number of parts. In record bytes, a unit stands in for none.
    Fixed(Parts<'a>),
    /// A cell of any number of entries, each of one or two parts. An `Option` has at most one.
    Counted(TypeRef, Option<TypeRef>),
    /// A cell of a blob with the variant's position, then the fields.
    Enum(&'a [Variant]),
    /// A strong reference to a cell that holds the target.
    Shared(TypeRef),
    /// A weak reference to such a cell.
    Weak,
}

/// The types of a cell's parts.
#[derive(Clone, Copy)]
pub(super) enum Parts<'a> {
    Fields(&'a [Field]),
    Tuple(&'a [TypeRef]),
    Entries { count: usize, first: TypeRef, second: Option<TypeRef> },
}

impl<'a> Layout<'a> {
    pub fn of(types: &'a TypeGraph, ty: TypeRef) -> Self {
        let is_scalar = |item: &TypeRef| {
            matches!(types[*item], Type::Int(_) | Type::F32 | Type::F64 | Type::Bool | Type::Char)
        };
        match &types[ty] {
            Type::String | Type::Path | Type::Json => Self::Text,
            Type::List(item) if types.is_byte(*item) => Self::Text,
            Type::List(item) | Type::Set(item) | Type::Array(item, _) if is_scalar(item) => {
                Self::Plain
            }
            Type::Option(item) | Type::List(item) | Type::Set(item) => Self::Counted(*item, None),
            Type::Map(key, value) => Self::Counted(*key, Some(*value)),
            &Type::Array(first, count) => {
                Self::Fixed(Parts::Entries { count, first, second: None })
            }
            Type::Tuple(parts) => Self::Fixed(Parts::Tuple(parts)),
            Type::Struct { fields, .. } => Self::Fixed(Parts::Fields(fields)),
            Type::Enum { variants, .. } => Self::Enum(variants),
            Type::Shared(target) => Self::Shared(*target),
            Type::Weak(_) => Self::Weak,
            Type::Unit
            | Type::Bool
            | Type::Int(_)
            | Type::F32
            | Type::F64
            | Type::Char
            | Type::Blob => Self::Plain,
            Type::Uuid | Type::Id | Type::Ipv4 | Type::Ipv6 | Type::Ip | Type::Time(_) => {
                Self::Plain
            }
        }
    }
}

impl Parts<'_> {
    pub fn len(self) -> usize {
        match self {
            Self::Fields(fields) => fields.len(),
            Self::Tuple(parts) => parts.len(),
            Self::Entries { count, second, .. } => count << u8::from(second.is_some()),
        }
    }

    pub fn iter(self) -> impl DoubleEndedIterator<Item = TypeRef> + ExactSizeIterator {
        (0..self.len()).map(move |position| match self {
            Self::Fields(fields) => fields[position].ty(),
            Self::Tuple(parts) => parts[position],
            Self::Entries { second: Some(second), .. } if position % 2 == 1 => second,
            Self::Entries { first, .. } => first,
        })
    }
}
