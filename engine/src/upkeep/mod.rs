//! How is a whole store compacted, pruned, cloned, upgraded, checked, repaired or exported?
//!
//! It may use `history` and the layers below.
//!
//! Always true here:
//!
//! - No file is changed in place. New ones are made durable, one entry or one new file switches
//!   over to them, and only then do the old ones go.
//! - Whatever replaces files holds the turn. Checking, and reading a clone's source, hold no lock.

mod base;
mod blobs;
mod clone;
mod compact;
mod exchange;
mod naming;
mod prune;
mod readable;
mod repair;
mod rewrite;
mod upgrade;
mod verify;

pub(crate) use clone::clone;
pub(crate) use compact::{compact, compact_if_due};
pub(crate) use exchange::{export, import};
pub(crate) use prune::{fill_gap, prune};
pub use repair::Repair;
pub(crate) use repair::repair;
pub(crate) use upgrade::upgrade;
pub(crate) use verify::verify;
pub use verify::{Problem, Verification};
