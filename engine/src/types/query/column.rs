//! Conditions on an index that is known by name only.

use std::ops::RangeBounds;

use super::condition::{Match, Operand};
use super::{IndexOf, Query};
use crate::types::value::Value;

/// What stands for the key where an index is named. No field has such a name.
pub(super) const KEY: &str = "$key";

/// An index by name, or the key, with the methods of [`Index`](super::Index) over [`Value`]s.
///
/// The name and the values are checked against the table's schema when the query runs, and text is
/// then read as the indexed type: `"1965"` finds the integer.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Column {
    name: String,
}

impl Column {
    /// The index with this name.
    pub fn new(name: impl Into<String>) -> Self {
        Self { name: name.into() }
    }

    /// The table's key, as if it were an index. A key of several fields is a list.
    ///
    /// [`regex`](Self::regex) and [`fuzzy`](Self::fuzzy) read every key of the table.
    pub fn key() -> Self {
        Self::new(KEY)
    }

    /// The index's name, which for the key is `$key`.
    pub fn name(&self) -> &str {
        &self.name
    }

    fn query<R>(&self, test: Match) -> Query<R> {
        Query::on(self.name.clone().into(), test)
    }

    /// The records with this value.
    pub fn eq<R>(&self, value: impl Into<Value>) -> Query<R> {
        self.any_of([value])
    }

    /// The records with any of these values.
    pub fn any_of<R>(&self, values: impl IntoIterator<Item = impl Into<Value>>) -> Query<R> {
        self.query(Match::AnyOf(values.into_iter().map(|v| Operand::Untyped(v.into())).collect()))
    }

    /// The records with a value in this range. Without a lower bound, it starts above `None`.
    pub fn range<R, V: Clone + Into<Value>>(&self, range: impl RangeBounds<V>) -> Query<R> {
        let operand = |value: &V| Operand::Untyped(value.clone().into());
        self.query(Match::Range(range.start_bound().map(operand), range.end_bound().map(operand)))
    }

    /// The records whose value starts with this text, or with this list of leading parts.
    pub fn prefix<R>(&self, prefix: impl Into<Value>) -> Query<R> {
        self.query(Match::Prefix(prefix.into()))
    }

    /// The records whose whole text matches a regular expression.
    pub fn regex<R>(&self, pattern: impl Into<String>) -> Query<R> {
        self.query(Match::Regex(pattern.into()))
    }

    /// The records whose text is at most `distance` inserted, removed or replaced characters away.
    pub fn fuzzy<R>(&self, text: impl Into<String>, distance: u8) -> Query<R> {
        self.query(Match::Fuzzy(text.into(), distance))
    }
}

impl<R> IndexOf<R> for Column {
    fn index_name(&self) -> &str {
        &self.name
    }
}
