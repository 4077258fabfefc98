//! How are commits made, named, compared, merged and moved between stores?
//!
//! It may use `storage` and the layers below.
//!
//! Always true here:
//!
//! - A commit never changes, and its number exceeds its parents'. Walks go by number, so no result
//!   depends on a clock.
//! - A merge starts from the true common ancestor, or fails. Its records are the same from either
//!   side, unless a resolver decides otherwise.
//! - What only reads takes a `Ledger` and no lock. What writes takes a `Writer`, and so has the turn.
//! - A branch moves in one entry, after all that it leads to is in the log.

mod ancestry;
mod blobs;
mod change;
mod commit;
mod committing;
mod diff;
mod fetch;
mod fork;
mod log;
mod merge;
mod record_history;
mod revision;
mod shared;
mod sync;
mod touched;

pub(crate) use ancestry::reachable;
pub(crate) use blobs::{blobs_of, bring_blobs, for_each_holder};
pub use change::Change;
pub use commit::{Commit, CommitId};
pub(crate) use committing::commit_edit;
pub(crate) use diff::{Differences, Scope};
pub(crate) use fetch::{Gap, Source, fetch, receive};
pub use log::Log;
pub use merge::{Merge, Resolution, Resolver};
pub(crate) use merge::{merge, revert};
pub(crate) use record_history::RecordHistory;
pub use revision::Revision;
pub(crate) use shared::add_shared_records;
pub use sync::Transfer;
pub(crate) use sync::{pull, push};
