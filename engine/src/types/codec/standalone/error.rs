//! What can go wrong with a value in a file of its own.

use std::io;
use std::path::{Path, PathBuf};

use crate::format::bag;
use crate::types::schema;

pub(super) type Result<T> = std::result::Result<T, ValueError>;

/// Why a typed value could not be written to a `.bag` file, or read from one.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ValueError {
    /// The file could not be read or written, or is not a graph of atoms.
    #[error(transparent)]
    Format(#[from] bag::Error),

    /// The value cannot be stored, or the stored one cannot be read as this type.
    #[error(transparent)]
    Schema(#[from] schema::Error),

    /// The atoms are in order, but their root is not a typed value.
    #[error("the .bag file holds no typed value; read its atoms with `bag::Reader`")]
    NotAValue,

    /// The atoms are not what was written.
    #[error("the .bag file is damaged at atom {atom}: {problem}")]
    #[non_exhaustive]
    Damaged {
        /// The index of the atom.
        atom: u64,
        /// What is wrong with it.
        problem: &'static str,
    },

    /// The file goes on after its last whole value, as when an append was interrupted.
    #[error(
        "the .bag file ends in an incomplete value; \
         cut it to {intact_len} bytes to go back to the one before"
    )]
    #[non_exhaustive]
    Incomplete {
        /// Where the last whole value ends.
        intact_len: u64,
    },

    /// One of the others, in a file that has a name.
    #[error("{}: {error}", path.display())]
    #[non_exhaustive]
    InFile {
        /// The file.
        path: PathBuf,
        /// What went wrong with it.
        error: Box<ValueError>,
    },
}

impl ValueError {
    pub(super) fn in_file(self, path: &Path) -> Self {
        Self::InFile { path: path.to_owned(), error: Box::new(self) }
    }
}

impl From<io::Error> for ValueError {
    fn from(error: io::Error) -> Self {
        Self::Format(error.into())
    }
}
