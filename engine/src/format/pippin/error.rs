//! What can go wrong with a Pippin file.

use std::io;
use std::path::{Path, PathBuf};

use super::Sum;

/// A result whose error is a Pippin [`Error`].
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// A failure to read or write Pippin data. Offsets count bytes from the start of the file.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The reader or writer failed. Bad or missing bytes never give this variant.
    #[error(transparent)]
    Io(#[from] io::Error),

    /// The input ends inside a record, or a length points past its end.
    #[error("cut short: the field at byte {offset} runs past the end")]
    #[non_exhaustive]
    Truncated {
        /// Where in the file.
        offset: u64,
    },

    /// The bytes are not what the format allows at this place.
    #[error("expected {expected} at byte {offset}")]
    #[non_exhaustive]
    Malformed {
        /// Where in the file.
        offset: u64,
        /// What belongs there.
        expected: &'static str,
    },

    /// A header, snapshot, commit or element does not hash to the sum that follows it.
    #[error("the {part} at byte {offset} does not match its checksum")]
    #[non_exhaustive]
    Checksum {
        /// Where in the file.
        offset: u64,
        /// Which of those it is.
        part: &'static str,
    },

    /// The header names a version that cannot be read.
    #[error(
        "Pippin version {version} is not supported; the supported versions are 20160310, \
         20160516 and 20160815"
    )]
    #[non_exhaustive]
    UnsupportedVersion {
        /// The version in the header.
        version: String,
    },

    /// The header names another hash function.
    #[error("the checksum {name:?} at byte {offset} is not supported; only \"BLAKE2 16\" is")]
    #[non_exhaustive]
    UnsupportedChecksum {
        /// Where in the file.
        offset: u64,
        /// The name in the header.
        name: String,
    },

    /// The file moves elements between partitions.
    #[error("element moves are unsupported (found one at byte {offset})")]
    #[non_exhaustive]
    ElementMoves {
        /// Where in the file.
        offset: u64,
    },

    /// A header block is unknown, and marked as one that readers must understand.
    #[error("the header block {name:?} at byte {offset} is essential but unknown")]
    #[non_exhaustive]
    EssentialBlock {
        /// Where in the file.
        offset: u64,
        /// The block's name.
        name: String,
    },

    /// An extension is unknown, and marked as one that readers must understand.
    #[error("the flags {flags:#06x} at byte {offset} ask for an unknown essential extension")]
    #[non_exhaustive]
    EssentialExtension {
        /// Where in the file.
        offset: u64,
        /// All the flags of the record.
        flags: u16,
    },

    /// A value to be written does not fit its field.
    #[error("{what} is {size} long; the format allows {limit}")]
    #[non_exhaustive]
    TooLong {
        /// What the value is.
        what: &'static str,
        /// Its length.
        size: u64,
        /// The greatest length that fits.
        limit: u64,
    },

    /// A value to be written would not read back.
    #[error("cannot write {what}")]
    #[non_exhaustive]
    Unwritable {
        /// What the value is.
        what: &'static str,
    },

    /// A writer was given more or fewer entries than it was promised.
    #[error("{promised} entries were announced but {given} were given")]
    #[non_exhaustive]
    WrongCount {
        /// The count given to `begin`.
        promised: u64,
        /// How many entries there were.
        given: u64,
    },

    /// A state's elements and metadata do not give its sum.
    #[error("the contents of state {state} at byte {offset} do not give its state sum")]
    #[non_exhaustive]
    StateSum {
        /// Where in the file.
        offset: u64,
        /// The sum that names the state.
        state: Sum,
    },

    /// A commit inserts an element that its parent has, or changes one that it lacks.
    #[error("the change to element {id} in the commit at byte {offset} does not fit its parent")]
    #[non_exhaustive]
    ChangeMisfit {
        /// Where in the file.
        offset: u64,
        /// The element's id.
        id: u64,
    },

    /// No file holds a commit's first parent.
    #[error("the commit at byte {offset} builds on state {parent}, which no file holds")]
    #[non_exhaustive]
    MissingParent {
        /// Where in the file.
        offset: u64,
        /// The sum of the missing state.
        parent: Sum,
    },

    /// A state is among its own ancestors.
    #[error("the ancestors of state {state} form a cycle")]
    #[non_exhaustive]
    Cycle {
        /// The sum that names the state.
        state: Sum,
    },

    /// The files of one folder name different repositories.
    #[error("belongs to the repository {found:?}, but the files before it to {expected:?}")]
    #[non_exhaustive]
    NameMismatch {
        /// The name in the earlier files.
        expected: String,
        /// The name in this one.
        found: String,
    },

    /// The folder is not a repository.
    #[error("no Pippin snapshot (a file named like NAME-ss0.pip) is in this folder")]
    NoSnapshot,

    /// Another error, and the file or folder where it arose.
    #[error("{}: {error}", path.display())]
    #[non_exhaustive]
    InFile {
        /// The file or folder.
        path: PathBuf,
        /// What went wrong with it.
        error: Box<Error>,
    },
}

impl Error {
    /// Where in its file the fault lies, if it lies in one place.
    pub fn offset(&self) -> Option<u64> {
        match self {
            Self::Truncated { offset }
            | Self::Malformed { offset, .. }
            | Self::Checksum { offset, .. }
            | Self::UnsupportedChecksum { offset, .. }
            | Self::ElementMoves { offset }
            | Self::EssentialBlock { offset, .. }
            | Self::EssentialExtension { offset, .. }
            | Self::StateSum { offset, .. }
            | Self::ChangeMisfit { offset, .. }
            | Self::MissingParent { offset, .. } => Some(*offset),
            Self::InFile { error, .. } => error.offset(),
            _ => None,
        }
    }

    /// Whether the bytes are cut or corrupt, as opposed to unreadable or unsupported.
    pub(super) fn is_damage(&self) -> bool {
        matches!(
            self,
            Self::Truncated { .. }
                | Self::Malformed { .. }
                | Self::Checksum { .. }
                | Self::StateSum { .. }
        )
    }

    pub(super) fn in_file(self, path: &Path) -> Self {
        Self::InFile { path: path.to_owned(), error: Box::new(self) }
    }
}

/// Checks that a size fits the field that will hold it.
pub(super) fn check_size(what: &'static str, size: usize, limit: usize) -> Result<()> {
    if size > limit {
        return Err(Error::TooLong { what, size: size as u64, limit: limit as u64 });
    }
    Ok(())
}
