//! Conditions on an index whose type is known.

use std::fmt;
use std::marker::PhantomData;
use std::ops::Bound;

use super::condition::{Match, Operand};
use super::{IndexOf, Query};
use crate::types::codec::{AsKey, KeyPrefix, KeyRange, TextKey};

/// An index of the records `R` by values of type `K`. The derive makes one constant for each.
///
/// For an `each` index, `K` is the type of one item, and a record matches if any item does. A
/// case-insensitive index ignores case in every kind of condition.
pub struct Index<R, K> {
    name: &'static str,
    types: PhantomData<fn() -> (R, K)>,
}

impl<R, K> Index<R, K> {
    #[doc(hidden)]
    pub const fn new(name: &'static str) -> Self {
        Self { name, types: PhantomData }
    }

    /// The name in the schema and on the command line.
    pub const fn name(&self) -> &'static str {
        self.name
    }

    fn query(&self, test: Match) -> Query<R> {
        Query::on(self.name.into(), test)
    }

    /// The records with this value.
    pub fn eq(&self, value: impl AsKey<K>) -> Query<R> {
        self.any_of([value])
    }

    /// The records with any of these values.
    pub fn any_of(&self, values: impl IntoIterator<Item = impl AsKey<K>>) -> Query<R> {
        let operands = values.into_iter().map(|value| {
            let mut bytes = Vec::new();
            value.write_key(&mut bytes);
            Operand::Typed(bytes)
        });
        self.query(Match::AnyOf(operands.collect()))
    }

    /// The records with a value in this range.
    pub fn range(&self, range: impl KeyRange<K>) -> Query<R> {
        let (start, end) = range.byte_bounds();
        self.query(Match::Range(start.map(Operand::Typed), end.map(Operand::Typed)))
    }

    /// The records whose value starts so. For a compound index, give a tuple of its leading parts,
    /// such as `("Herbert",)`.
    pub fn prefix(&self, prefix: impl KeyPrefix<K>) -> Query<R> {
        self.query(Match::TypedPrefix(prefix.byte_range()))
    }

    /// The records whose whole text matches a regular expression. A malformed one is reported when
    /// the query runs.
    pub fn regex(&self, pattern: impl Into<String>) -> Query<R>
    where
        K: TextKey,
    {
        self.query(Match::Regex(pattern.into()))
    }

    /// The records whose text is at most `distance` inserted, removed or replaced characters away.
    pub fn fuzzy(&self, text: impl Into<String>, distance: u8) -> Query<R>
    where
        K: TextKey,
    {
        self.query(Match::Fuzzy(text.into(), distance))
    }
}

impl<R, K: AsKey<K>> Index<R, Option<K>> {
    /// The records without a value.
    pub fn is_none(&self) -> Query<R> {
        self.eq(None::<K>)
    }

    /// The records with a value.
    pub fn is_some(&self) -> Query<R> {
        self.range((Bound::Excluded(None::<K>), Bound::Unbounded))
    }
}

impl<R, K> IndexOf<R> for Index<R, K> {
    fn index_name(&self) -> &str {
        self.name
    }
}

impl<R, K> Clone for Index<R, K> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<R, K> Copy for Index<R, K> {}

impl<R, K> fmt::Debug for Index<R, K> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Index").field(&self.name).finish()
    }
}
