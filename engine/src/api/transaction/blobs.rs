//! Writing and reading blobs in a transaction.

use std::io::Read;
use std::sync::Arc;

use parking_lot::Mutex;

use super::Transaction;
use crate::backend::Process;
use crate::storage::blob::{BlobReader, Packer};
#[cfg(doc)]
use crate::storage::error::Error;
use crate::storage::error::Result;
use crate::storage::log::Format;
use crate::types::value::Blob;

/// The content that a transaction has written. Dropping it abandons that.
pub(super) struct NewBlobs {
    pub packer: Arc<Mutex<Packer>>,
    /// Who removes the packs if there is no commit. Without a lock nobody may, since a rival can
    /// have come to rely on them.
    owner: Option<Process>,
}

impl Drop for NewBlobs {
    fn drop(&mut self) {
        if self.owner.as_ref().is_some_and(Process::is_current) {
            // What cannot be removed now is left to a prune.
            let _ = self.packer.lock().discard();
        }
    }
}

impl Transaction {
    /// Stores all that `content` gives, in bounded memory, and returns the [`Blob`] to put in a
    /// record. Only the parts that the store lacks take space.
    ///
    /// The content goes with the transaction if that is abandoned, and at the next
    /// [prune](crate::Store::prune_unreachable) if no record holds it.
    ///
    /// # Errors
    ///
    /// [`Error::Io`] if `content` fails, after which the transaction stays usable, and
    /// [`Error::NeedsUpgrade`] in a store of format 1.
    pub fn write_blob(&mut self, mut content: impl Read) -> Result<Blob> {
        let (ledger, context) = (&self.writer.ledger, self.writer.context());
        if ledger.format() == Format::V1 {
            return Err(context.needs_upgrade("a blob"));
        }
        context.check_writable()?;
        let blobs = match &mut self.blobs {
            Some(blobs) => blobs,
            none => none.insert(NewBlobs {
                packer: Arc::new(ledger.generation.packer()?.into()),
                owner: (!self.writer.has_rivals()).then(Process::current),
            }),
        };
        blobs.packer.lock().write(&mut content)
    }

    /// See [`View::open_blob`](crate::View::open_blob). Opening a blob that this transaction has
    /// written costs a sync.
    pub fn open_blob(&self, blob: Blob) -> Result<BlobReader> {
        self.view()?.open_blob(blob)
    }

    /// Makes the new content durable, and then runs `commit`.
    pub(super) fn after_blobs<T>(
        &mut self,
        commit: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<T> {
        let generation = self.writer.ledger.generation.number;
        let Some(mut blobs) = self.blobs.take() else { return commit(self) };
        blobs.packer.lock().seal()?;
        // Even a commit that fails may be in the log.
        blobs.owner = None;
        self.writer.merge_small_packs(false)?;
        let committed = commit(self);
        self.writer.raced_if_blob_pruned(generation, committed)
    }
}
