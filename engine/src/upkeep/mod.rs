//! Work on a whole store: cloning, pruning, checking, repairing, and exchange with Pippin.

mod exchange;
mod prune;
mod repair;
mod rewrite;
mod verify;

pub(crate) use exchange::{export, import};
pub(crate) use prune::prune;
pub use repair::Repair;
pub(crate) use repair::repair;
pub(crate) use rewrite::clone;
pub(crate) use verify::verify;
pub use verify::{Problem, Verification};
