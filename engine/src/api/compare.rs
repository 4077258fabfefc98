//! How records differ between revisions.

use std::iter::FusedIterator;

use super::{Store, decode};
use crate::history::{Change, Commit, Differences, RecordHistory, Revision, Scope};
use crate::storage::error::Result;
use crate::storage::tables;
use crate::types::codec::{AsKey, Record};
use crate::types::row::Row;
use crate::types::value::{self, Value};

type Convert<T> = fn(&Row) -> Result<T>;

fn typed<T: Record>(row: &Row) -> Result<T> {
    Ok(row.decode()?)
}

fn untyped(row: &Row) -> Result<Row> {
    Ok(row.clone())
}

/// The records that differ between two revisions, table by table in the order of their keys. Made
/// by [`Store::diff`].
#[derive(Debug)]
#[must_use]
pub struct Diff<T>(Differences, Convert<T>);

impl<T> Iterator for Diff<T> {
    type Item = Result<Change<T>>;

    fn next(&mut self) -> Option<Self::Item> {
        Some(self.0.next()?.and_then(|change| change.try_map(self.1)))
    }
}

impl<T> FusedIterator for Diff<T> {}

/// The commits that changed one record, the newest first. Made by [`Store::history`].
#[derive(Debug)]
#[must_use]
pub struct History<T>(RecordHistory, Convert<T>);

impl<T> Iterator for History<T> {
    type Item = Result<(Commit, Change<T>)>;

    fn next(&mut self) -> Option<Self::Item> {
        Some(self.0.next()?.and_then(|(commit, change)| Ok((commit, change.try_map(self.1)?))))
    }
}

impl<T> FusedIterator for History<T> {}

impl Store {
    /// How the records of one table differ between two revisions.
    ///
    /// The cost follows the changes made in between, not the size of the store.
    pub fn diff<T: Record>(
        &self,
        from: impl Into<Revision>,
        to: impl Into<Revision>,
    ) -> Result<Diff<T>> {
        let scope = Scope::Table(T::schema()?.table_id());
        Ok(Diff(self.differences(from.into(), to.into(), scope)?, typed))
    }

    /// How the records of all tables differ between two revisions. [`Change::fields`] has the details.
    pub fn diff_untyped(
        &self,
        from: impl Into<Revision>,
        to: impl Into<Revision>,
    ) -> Result<Diff<Row>> {
        Ok(Diff(self.differences(from.into(), to.into(), Scope::UserTables)?, untyped))
    }

    fn differences(&self, from: Revision, to: Revision, scope: Scope) -> Result<Differences> {
        let ledger = self.ledger()?;
        Differences::new(&ledger, &self.resolve(&ledger, from)?, &self.resolve(&ledger, to)?, scope)
    }

    /// The commits of this branch that changed the record with a key.
    ///
    /// It follows first parents, so what another branch changed appears at the merge.
    pub fn history<T: Record>(&self, key: impl AsKey<T::Key>) -> Result<History<T>> {
        let ledger = self.ledger()?;
        let head = ledger.commit(ledger.head(&self.branch)?)?;
        Ok(History(
            RecordHistory::new(ledger, head, T::schema()?.table_id(), decode::key_bytes(key))?,
            typed,
        ))
    }

    /// Like [`history`](Self::history), without the table's Rust type.
    pub fn history_untyped(&self, table: &str, key: impl Into<Value>) -> Result<History<Row>> {
        let ledger = self.ledger()?;
        let head = ledger.commit(ledger.head(&self.branch)?)?;
        let schema = tables::named(ledger.state(head.id)?.tables()?, table)?.current.clone();
        let mut bytes = Vec::new();
        value::encode_key(&schema, &key.into(), &mut bytes)?;
        Ok(History(RecordHistory::new(ledger, head, schema.table_id(), bytes)?, untyped))
    }
}
