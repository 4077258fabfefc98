//! The truth of a store: a Pippin root snapshot and commit logs.

mod commit;
mod file;
mod frame;
mod label;
mod names;
mod position;
mod refs;
mod scan;
mod tip;
mod version;

pub(crate) use commit::{CommitInfo, Entry, Link, Place};
pub(crate) use file::{Draft, LogFile};
pub(crate) use frame::Action;
pub(crate) use label::{Identity, Label};
pub(crate) use names::{Listing, Name, keep};
pub(crate) use position::Position;
pub(crate) use refs::{MAIN, RefKind, Refs, check_name};
pub(crate) use scan::{Ending, Scan, Step};
pub(crate) use tip::Tip;
pub use version::Format;
