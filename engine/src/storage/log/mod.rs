//! The truth of a store: a Pippin root snapshot, and logs whose entries are plain or packed.

mod action;
mod attempt;
mod commit;
mod entries;
mod file;
mod frame;
mod label;
mod logs;
mod mark;
mod names;
mod packed;
mod part;
mod plain;
mod position;
mod refs;
mod scan;
pub(crate) mod stamp;
mod tip;
mod values;
mod version;

pub(crate) use action::Action;
pub(crate) use commit::{CommitInfo, Draft, Entry, Link};
pub(crate) use file::LogFile;
pub(crate) use label::{Identity, Label, random};
pub(crate) use logs::Logs;
pub(crate) use mark::{Found, Mark, ValueIndex};
pub(crate) use names::{Listing, Name, keep};
pub(crate) use packed::{Large, Logged};
pub(crate) use position::{Position, Span};
pub(crate) use refs::{MAIN, RefKind, Refs, check_name};
pub(crate) use scan::{Ending, Scan, Step};
pub(crate) use tip::Tip;
pub(crate) use values::Sources;
pub use version::Format;
