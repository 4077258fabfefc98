//! How are commits made, named, compared, merged and moved between stores?
//!
//! It may use `storage` and the layers below.
//!
//! Always true here:
//!
//! - A commit never changes, and its number exceeds its parents'. Walks go by number, so no result
//!   depends on a clock.
//! - What only reads takes a `Ledger` and no lock. What writes takes a `Writer`, and so has the turn.
//! - A branch moves in one entry, after all that it leads to is in the log.

mod ancestry;
mod change;
mod commit;
mod committing;
mod diff;
mod merge;
mod record_history;
mod revision;
mod sync;

pub use ancestry::Log;
pub(crate) use ancestry::reachable;
pub use change::Change;
pub use commit::{Commit, CommitId};
pub(crate) use committing::commit_edit;
pub(crate) use diff::{Differences, Scope};
pub use merge::{Merge, Resolution, Resolver};
pub(crate) use merge::{merge, revert};
pub(crate) use record_history::RecordHistory;
pub use revision::Revision;
pub use sync::Transfer;
pub(crate) use sync::{fetch, pull, push, receive};
