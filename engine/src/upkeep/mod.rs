//! How is a whole store compacted, pruned, cloned, checked, repaired or exchanged with Pippin?
//!
//! It may use `history` and the layers below.
//!
//! Always true here:
//!
//! - No file is changed in place. New ones are made durable, one entry or one new file switches
//!   over to them, and only then do the old ones go.
//! - Whatever replaces files holds the turn. Checking, and reading a clone's source, hold no lock.

mod compact;
mod exchange;
mod prune;
mod repair;
mod rewrite;
mod verify;

pub(crate) use compact::{compact, compact_if_due};
pub(crate) use exchange::{export, import};
pub(crate) use prune::prune;
pub use repair::Repair;
pub(crate) use repair::repair;
pub(crate) use rewrite::clone;
pub(crate) use verify::verify;
pub use verify::{Problem, Verification};
