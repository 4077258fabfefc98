//! Entries in compressed parts, without what follows from their rows.
//!
//! An entry is any number of parts that hold changes and large values, and then a seal. A small
//! commit is only a seal, with its changes inside.

mod changes;
mod read;
mod seal;
mod write;

pub(crate) use changes::{Large, Logged};
pub(super) use read::{attempt, read_changes};
pub(super) use write::append;
