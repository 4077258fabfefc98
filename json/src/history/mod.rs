//! Commits, what they changed, and what moved a branch.

mod changes;
mod commits;
mod outcomes;

pub use changes::{Change, ChangeCounts, Conflict};
pub use commits::{Commit, Ref};
pub use outcomes::{Cloned, Committed, Exported, Merged};
