//! The versions of what a store keeps.

use crate::storage::error::Error;
use crate::storage::file::NamedFile;

/// The version of a store's files. Commits have the same ids in each, so clones of different
/// formats can sync.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Format {
    /// A plain Pippin repository, which every release opens. It keeps no list of migrations.
    V1,
    /// The format of new stores. It is compressed, and keeps what large records share only once.
    #[default]
    V2,
}

impl Format {
    /// The number that the files state.
    pub fn version(self) -> u16 {
        match self {
            Self::V1 => 1,
            Self::V2 => 2,
        }
    }

    /// The error for something with a sound checksum that no known version has.
    pub(super) fn unknown_in(file: &NamedFile) -> Error {
        Error::NewerFormat { file: file.path().into(), version: Self::default().version() + 1 }
    }

    pub(super) fn with_version(version: u16) -> Option<Self> {
        [Self::V1, Self::V2].into_iter().find(|format| format.version() == version)
    }
}
