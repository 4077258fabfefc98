//! Committing although another writer may come first.

use super::Transaction;
use crate::api::Store;
use crate::history::{self, CommitId};
use crate::storage::error::{Error, Result};
use crate::storage::writer::Retry;
use crate::upkeep;

impl Store {
    /// Like [`transact`](Self::transact), for work that can fail with an error of your own.
    ///
    /// ```
    /// # use pipbag::{Bag, Record, Store};
    /// # #[derive(Bag, Record)]
    /// # struct Stock { #[record(key)] item: String, count: u32 }
    /// # let store = Store::memory()?;
    /// let sold = store.try_transact("Sell a nail", |tx| -> Result<(), Box<dyn std::error::Error>> {
    ///     let stock = tx.get::<Stock>("nails")?.ok_or("we have no nails")?;
    ///     Ok(tx.put(&Stock { count: stock.count - 1, ..stock })?)
    /// });
    /// assert_eq!(sold.unwrap_err().to_string(), "we have no nails");
    /// # Ok::<(), pipbag::Error>(())
    /// ```
    pub fn try_transact<T, E: From<Error>>(
        &self,
        message: impl AsRef<str>,
        mut work: impl FnMut(&mut Transaction) -> Result<T, E>,
    ) -> Result<T, E> {
        let mut retry = Retry::new(self.engine().context.settings.lock_timeout);
        loop {
            let mut transaction = self.write()?;
            let result = work(&mut transaction)?;
            match transaction.commit(&message) {
                Err(Error::Raced) if retry.pause() => {}
                committed => return Ok(committed.map(|_| result)?),
            }
        }
    }
}

impl Transaction {
    /// Like [`commit`](Self::commit), but if another writer has committed first, makes the same
    /// calls again on top. That suits work that depends on nothing it has read, such as an import.
    ///
    /// # Errors
    ///
    /// Those that the calls would have had after the other's commit, such as
    /// [`Error::DuplicateKey`]. [`Error::Raced`] if this has [migrated](Self::migrate) a table that
    /// the other has changed.
    pub fn commit_rebasing(mut self, message: impl AsRef<str>) -> Result<CommitId> {
        self.after_blobs(|tx| tx.rebase_and_commit(message.as_ref()))
    }

    fn rebase_and_commit(&mut self, message: &str) -> Result<CommitId> {
        let (branch, edit) = (&*self.store.branch, self.edit.get_mut());
        let id = self.writer.racing(|writer| {
            let head = writer.ledger.commit(writer.ledger.head(branch)?)?;
            let mut rebased = None;
            if head.id != self.head.id {
                let Some(journal) = &mut self.journal else { return Ok(None) };
                rebased =
                    edit.rebased(journal, writer.ledger.state(head.id)?, &writer.context().spill)?;
                let Some(rebased) = &mut rebased else { return Ok(None) };
                history::add_shared_records(&writer.ledger, [&head, &self.head], rebased)?;
            }
            let edit = rebased.as_mut().unwrap_or(edit);
            let id = history::commit_edit(writer, (branch, &head), None, edit, message)?;
            // Calls that change nothing here may do so after a commit that has not been seen yet.
            if id == head.id
                && writer.has_rivals()
                && writer.refresh()?
                && writer.ledger.head(branch)? != id
            {
                return Err(Error::Raced);
            }
            Ok(Some(id))
        })?;
        let id = id.ok_or(Error::Raced)?;
        upkeep::compact_if_due(&mut self.writer)?;
        Ok(CommitId(id))
    }
}
