//! The iterators that views return. Each owns what it reads, and ends after an error.

use std::fmt;
use std::iter::FusedIterator;
use std::sync::Arc;

use super::decode::Decode;
use crate::storage::error::Result;
use crate::storage::index::{self, Matches, Target};
use crate::storage::segment::{Direction, Merged, RawRow};
use crate::storage::state::State;
use crate::types::codec::ByteRange;
use crate::types::query::{Cursor, Plan};
use crate::types::schema::{self, IndexDef, Schema};

/// Records in the order of their keys, from either end. Made by [`View::range`](crate::View::range).
#[must_use]
pub struct Range<T> {
    state: Arc<State>,
    table: u32,
    keys: ByteRange,
    decode: Decode<T>,
    /// The front and the back, once started, each with the row that it gave last.
    ends: [(Option<Merged>, Option<RawRow>); 2],
    is_done: bool,
}

impl<T> Range<T> {
    /// Without a table, it is empty.
    pub(super) fn new(
        state: &Arc<State>,
        table: Option<u32>,
        keys: ByteRange,
        decode: Decode<T>,
    ) -> Self {
        Self {
            state: Arc::clone(state),
            table: table.unwrap_or_default(),
            keys,
            decode,
            ends: Default::default(),
            is_done: table.is_none(),
        }
    }

    #[inline]
    fn advance(&mut self, direction: Direction) -> Result<Option<T>> {
        let [front, back] = &mut self.ends;
        let ((rows, last), (_, limit)) =
            if direction == Direction::Forward { (front, back) } else { (back, front) };
        let rows = match rows {
            Some(rows) => rows,
            None => rows.insert(self.state.stack.range(self.table, &self.keys, direction)?),
        };
        let is_left = |row: &RawRow| {
            limit.as_ref().is_none_or(|limit| direction.apply(row.key().cmp(limit.key())).is_lt())
        };
        let Some(row) = rows.next().transpose()?.filter(is_left) else { return Ok(None) };
        (self.decode)(&self.state, last.insert(row)).map(Some)
    }

    #[inline]
    fn step(&mut self, direction: Direction) -> Option<Result<T>> {
        let item = if self.is_done { None } else { self.advance(direction).transpose() };
        self.is_done = !matches!(item, Some(Ok(_)));
        item
    }
}

impl<T> Iterator for Range<T> {
    type Item = Result<T>;

    #[inline]
    fn next(&mut self) -> Option<Result<T>> {
        self.step(Direction::Forward)
    }
}

impl<T> FusedIterator for Range<T> {}

impl<T> DoubleEndedIterator for Range<T> {
    fn next_back(&mut self) -> Option<Result<T>> {
        self.step(Direction::Backward)
    }
}

/// The records that a query matches. Made by [`View::find`](crate::View::find).
#[must_use]
pub struct Records<T> {
    state: Arc<State>,
    matches: Option<Matches>,
    decode: Decode<T>,
    /// Where the query began, until it has given a row.
    start: Option<Cursor>,
    last: Option<RawRow>,
}

impl<T> Records<T> {
    pub(super) fn new(target: Target, plan: Plan, decode: Decode<T>) -> Result<Self> {
        let (state, start) = (Arc::clone(&target.state), plan.after.clone());
        Ok(Self { state, matches: Some(Matches::new(target, plan)?), decode, start, last: None })
    }

    /// The place after the last record so far. [`Query::after`](crate::Query::after) resumes there,
    /// in this view or a later one.
    pub fn cursor(&self) -> Option<Cursor> {
        match self.matches.as_ref().zip(self.last.as_ref()) {
            Some((matches, row)) => {
                Some(Cursor { term: matches.term().into(), key: row.key().into() })
            }
            None => self.start.clone(),
        }
    }
}

impl<T> Iterator for Records<T> {
    type Item = Result<T>;

    fn next(&mut self) -> Option<Result<T>> {
        let row = self.matches.as_mut()?.next()?;
        let record = row.and_then(|row| (self.decode)(&self.state, self.last.insert(row)));
        Some(record.inspect_err(|_| (self.start, self.matches) = (self.cursor(), None)))
    }
}

impl<T> FusedIterator for Records<T> {}

pub(super) type DecodeTerm<K> = fn(&Schema, &IndexDef, &[u8]) -> schema::Result<K>;

/// The values of an index in order, each with how many records have it. Made by
/// [`View::distinct`](crate::View::distinct).
#[must_use]
pub struct Distinct<K> {
    schema: Schema,
    position: usize,
    terms: index::Distinct,
    decode: DecodeTerm<K>,
}

impl<K> Distinct<K> {
    pub(super) fn new(target: Target, index: &str, decode: DecodeTerm<K>) -> Result<Self> {
        let schema = target.schema.clone();
        let position = crate::types::query::position(&schema, index)
            .map_err(|error| error.in_table(schema.table()))?;
        Ok(Self { schema, position, terms: index::Distinct::new(target, position)?, decode })
    }

    /// The values alone, at a cost that does not grow with the number of records.
    ///
    /// They may include values that only removed or replaced records had, so they suit choosing
    /// what to look up, as with [`Index::any_of`](crate::Index::any_of).
    pub fn uncounted(mut self) -> impl Iterator<Item = Result<K>> {
        std::iter::from_fn(move || {
            let index = &self.schema.indexes()[self.position];
            let term = self.terms.next_uncounted()?;
            Some(term.and_then(|term| Ok((self.decode)(&self.schema, index, &term)?)))
        })
    }
}

impl<K> Iterator for Distinct<K> {
    type Item = Result<(K, u64)>;

    fn next(&mut self) -> Option<Self::Item> {
        let index = &self.schema.indexes()[self.position];
        Some(
            self.terms
                .next()?
                .and_then(|(term, count)| Ok(((self.decode)(&self.schema, index, &term)?, count))),
        )
    }
}

impl<T> fmt::Debug for Range<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Range").field("keys", &self.keys).finish_non_exhaustive()
    }
}

impl<T> fmt::Debug for Records<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Records").field("cursor", &self.cursor()).finish_non_exhaustive()
    }
}

impl<K> fmt::Debug for Distinct<K> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let index = self.schema.indexes()[self.position].name();
        f.debug_struct("Distinct").field("index", &index).finish_non_exhaustive()
    }
}
