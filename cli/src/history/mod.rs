//! Commands on commits, branches and tags.

mod changes;
mod commits;
mod conflicts;
mod diff;
mod lanes;
mod log;
mod merge;
mod refs;
mod sync;

pub use diff::{Diff, Show};
pub use log::Log;
pub use merge::{Merge, Revert};
pub use refs::{Branch, Kind as RefKind, Tag};
pub use sync::{Clone, Pull, Push, open_source};
