//! A store's commits, branches and states, as its logs and snapshots give them.
//!
//! A [`Ledger`] is the store at one moment and never changes. Nothing here takes the turn.

mod blobs;
mod epoch;
mod generation;
mod load;
mod lookup;
mod memo;
mod references;

use std::sync::Arc;

pub(crate) use epoch::Epoch;
pub(crate) use generation::Generation;
pub(crate) use load::Snapshots;
pub(crate) use memo::MemoKey;

use crate::format::pippin::Sum;
use crate::storage::context::Context;
use crate::storage::error::{Error, Result};
use crate::storage::log::{Ending, Format, Name, RefKind, Refs, Tip};

#[derive(Clone, Debug)]
pub(crate) struct Ledger {
    pub generation: Arc<Generation>,
    pub epoch: Arc<Epoch>,
    pub tip: Tip,
    /// What follows the tip in the log.
    pub ending: Ending,
    /// The cost of reading the entries that follow the snapshot.
    pub(super) tail_weight: u64,
    /// How much of the tip's log is known to be durable.
    pub(super) synced_to: u64,
}

impl Ledger {
    pub fn context(&self) -> &Arc<Context> {
        &self.generation.context
    }

    pub fn format(&self) -> Format {
        self.generation.label.format
    }

    pub fn root(&self) -> Sum {
        self.generation.root.commit.id
    }

    /// The branches and tags, unless damage hides where they are now.
    pub fn refs(&self) -> Result<&Refs> {
        match &self.ending {
            Ending::Damaged(problem) => {
                let path = self.tip_log().path(&self.context().backend);
                Err(Error::damaged(path, self.tip.position.offset, problem))
            }
            _ => Ok(&self.tip.refs),
        }
    }

    pub fn head(&self, branch: &str) -> Result<Sum> {
        self.refs()?.require(RefKind::Branch, branch)
    }

    pub fn tip_log(&self) -> Name {
        Name::Log(self.generation.number, self.tip.position.log)
    }
}
