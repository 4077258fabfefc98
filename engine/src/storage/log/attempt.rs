//! What comes of trying to read an entry, in either layout.

use super::commit::Entry;

pub(super) enum Attempt {
    Entry(Box<Entry>),
    /// It is longer than the file.
    Unfinished,
    /// What is wrong, and the entry if only its changes are unreadable.
    Bad(String, Option<Box<Entry>>),
}

/// What the start of an entry, or of a part of one, says under a checksum of its own.
#[derive(Clone, Copy, Debug)]
pub(super) struct Landmark {
    /// Where the entry starts.
    pub entry: u64,
    /// How much of the log was known to be durable when the entry was written.
    pub synced_to: u64,
}
