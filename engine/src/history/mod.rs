//! Commits and what is done with them: naming, comparing, merging and moving between stores.

mod ancestry;
mod change;
mod commit;
mod diff;
mod merge;
mod record;
mod revision;
mod sync;
mod versions;

pub use ancestry::Log;
pub(crate) use ancestry::reachable;
pub use change::Change;
pub use commit::{Commit, CommitId};
pub(crate) use diff::{Differences, Scope};
pub use merge::{Merge, Resolution, Resolver};
pub(crate) use merge::{merge, revert};
pub(crate) use record::record;
pub use revision::Revision;
pub use sync::Transfer;
pub(crate) use sync::{fetch, pull, push, receive};
pub(crate) use versions::RecordVersions;
