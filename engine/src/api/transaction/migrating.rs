//! Converting a table with a function.

use std::any::TypeId;
use std::convert::Infallible;

use super::Transaction;
use crate::storage::error::Result;
use crate::storage::state::{Applied, Migration};
use crate::types::codec::Record;
use crate::types::migration::{Step, Transition, convert_with};

impl Transaction {
    /// Replaces the table of `Old` by one of `New`, for a change that records cannot follow by
    /// themselves. It returns how many it converted, and changes nothing if it fails or panics.
    ///
    /// The two may differ in any way, in their keys and table names too. The store remembers the
    /// migration by their fields, so running it again does nothing. Prefer
    /// [`Migrations`](crate::Migrations), which have names and which merges can use.
    ///
    /// If `Old` and `New` are one type, this is an ordinary edit of every record, and runs each time.
    pub fn migrate<Old: Record, New: Record>(
        &mut self,
        mut convert: impl FnMut(Old) -> New,
    ) -> Result<u64> {
        self.try_migrate(|old| Ok::<_, Infallible>(convert(old)))
    }

    /// Like [`migrate`](Self::migrate), for a function that can fail.
    ///
    /// # Errors
    ///
    /// [`Error::Migration`](crate::Error::Migration), whose source is the function's error.
    pub fn try_migrate<Old: Record, New: Record, E>(
        &mut self,
        mut convert: impl FnMut(Old) -> Result<New, E>,
    ) -> Result<u64>
    where
        E: Into<Box<dyn std::error::Error + Send + Sync>>,
    {
        let convert = &mut |bytes: &[u8]| convert_with(bytes, &mut convert);
        let migration = Migration { name: None, old: Old::schema()?, new: New::schema()?, convert };
        if TypeId::of::<Old>() == TypeId::of::<New>() {
            return self.edit.get_mut().rewrite_table(migration);
        }
        self.edit.get_mut().migrate(migration, self.writer.ledger.format())
    }

    /// Runs one of the program's migrations.
    pub(in crate::api) fn run_step(&mut self, step: &Step) -> Result<()> {
        let (old, new, format) = ((step.old)()?, (step.new)()?, self.writer.ledger.format());
        let convert = &mut |bytes: &[u8]| (step.convert)(bytes);
        let migration = Migration { name: Some(&step.name), old, new, convert };
        self.edit.get_mut().migrate(migration, format).map(drop)
    }

    /// Notes a migration that the tables show to have run.
    pub(in crate::api) fn skip_step(&mut self, step: &Step) -> Result<()> {
        let (edit, transition) =
            (self.edit.get_mut(), Transition::between((step.old)()?, (step.new)()?));
        let applied = Applied::new(Some(&step.name), transition, &edit.migrations()?);
        edit.record_migration(&applied)
    }
}
