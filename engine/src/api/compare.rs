//! How records differ between revisions.

use std::iter::FusedIterator;
use std::sync::Arc;

use super::{Store, decode};
use crate::history::{Change, Commit, Differences, RecordHistory, Revision, Scope};
use crate::storage::error::Result;
use crate::storage::state::State;
use crate::storage::tables;
use crate::types::codec::{AsKey, Record};
use crate::types::row::Row;
use crate::types::schema;
use crate::types::value::{self, Lineage, Value};

/// What a change does to the table with this name. Another may have had its id before or since.
pub(super) fn part_in(table: &str, change: Change<Row>) -> Option<Change<Row>> {
    let in_table = |row: Option<&Row>| row.filter(|row| row.table() == table).cloned();
    Change::between(in_table(change.before()), in_table(change.after()))
}

/// Makes the changes to one table's rows into what the caller asked for.
#[derive(Debug)]
struct Reader<T> {
    table: String,
    /// The table's versions at the branch's head, which know of renames that earlier ones do not.
    lineage: Option<Arc<Lineage>>,
    convert: fn(&Row) -> Result<T>,
}

impl<T> Reader<T> {
    fn new(head: &State, table: &str, convert: fn(&Row) -> Result<T>) -> Result<Self> {
        let lineage = head.table(schema::table_id(table))?.map(|it| Arc::clone(&it.lineage));
        Ok(Self { table: table.into(), lineage, convert })
    }

    fn read(&self, change: Change<Row>) -> Result<Option<Change<T>>> {
        let Some(change) = part_in(&self.table, change) else { return Ok(None) };
        let convert =
            |row: &Row| (self.convert)(&self.lineage.iter().fold(row.clone(), Row::within));
        let [old, new] = [change.before(), change.after()].map(|row| row.map(convert).transpose());
        Ok(Change::between(old?, new?))
    }
}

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
pub struct Diff<T> {
    differences: Differences,
    /// `None` for all tables.
    only: Option<Reader<T>>,
    convert: fn(&Row) -> Result<T>,
    /// A record whose key was that of a record in another table with the same id.
    added: Option<Row>,
}

impl<T> Diff<T> {
    fn advance(&mut self) -> Result<Option<Change<T>>> {
        if let Some(added) = self.added.take() {
            return Change::Added(added).try_map(self.convert).map(Some);
        }
        while let Some(change) = self.differences.next().transpose()? {
            let change = match (&self.only, change) {
                (Some(reader), change) => reader.read(change)?,
                (None, Change::Changed { old, new }) if old.table() != new.table() => {
                    self.added = Some(new);
                    Some(Change::Removed(old).try_map(self.convert)?)
                }
                (None, change) => Some(change.try_map(self.convert)?),
            };
            if change.is_some() {
                return Ok(change);
            }
        }
        Ok(None)
    }
}

impl<T> Iterator for Diff<T> {
    type Item = Result<Change<T>>;

    fn next(&mut self) -> Option<Self::Item> {
        self.advance().transpose()
    }
}

impl<T> FusedIterator for Diff<T> {}

/// The commits that changed one record, the newest first. Made by [`Store::history`].
#[derive(Debug)]
#[must_use]
pub struct History<T>(RecordHistory, Reader<T>);

impl<T> Iterator for History<T> {
    type Item = Result<(Commit, Change<T>)>;

    fn next(&mut self) -> Option<Self::Item> {
        let read = |(commit, change)| Ok(self.1.read(change)?.map(|change| (commit, change)));
        self.0.find_map(|found| found.and_then(read).transpose())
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
        let schema = T::schema()?;
        let differences =
            self.differences(from.into(), to.into(), Scope::Table(schema.table_id()))?;
        let only = Some(Reader::new(&self.read()?.state, schema.table(), typed)?);
        Ok(Diff { differences, only, convert: typed, added: None })
    }

    /// How the records of all tables differ between two revisions. [`Change::fields`] has the details.
    pub fn diff_untyped(
        &self,
        from: impl Into<Revision>,
        to: impl Into<Revision>,
    ) -> Result<Diff<Row>> {
        let differences = self.differences(from.into(), to.into(), Scope::UserTables)?;
        Ok(Diff { differences, only: None, convert: untyped, added: None })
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
        let reader = Reader::new(&*ledger.state(head.id)?, T::schema()?.table(), typed)?;
        Ok(History(
            RecordHistory::new(ledger, head, T::schema()?.table_id(), decode::key_bytes(key))?,
            reader,
        ))
    }

    /// Like [`history`](Self::history), without the table's Rust type.
    pub fn history_untyped(&self, table: &str, key: impl Into<Value>) -> Result<History<Row>> {
        let ledger = self.ledger()?;
        let head = ledger.commit(ledger.head(&self.branch)?)?;
        let state = ledger.state(head.id)?;
        let schema = &tables::named(state.tables()?, table)?.current;
        let mut bytes = Vec::new();
        value::encode_key(schema, &key.into(), &mut bytes)?;
        let reader = Reader::new(&state, table, untyped)?;
        Ok(History(RecordHistory::new(ledger, head, schema.table_id(), bytes)?, reader))
    }
}
