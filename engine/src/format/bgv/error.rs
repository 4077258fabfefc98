//! Why a dump could not be read or written.

use std::io;

use super::Version;

/// The result of reading or writing a dump.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// What went wrong, and where in the dump.
#[derive(Debug, thiserror::Error)]
#[error("{kind} (at byte {offset})", kind = .0.kind, offset = .0.offset)]
pub struct Error(Box<Located>);

// Boxed, so that the results of the smallest reads fit in registers.
#[derive(Debug)]
struct Located {
    kind: ErrorKind,
    offset: u64,
}

impl Error {
    #[cold]
    pub(crate) fn new(kind: impl Into<ErrorKind>, offset: u64) -> Self {
        Self(Box::new(Located { kind: kind.into(), offset }))
    }

    /// What went wrong.
    pub fn kind(&self) -> &ErrorKind {
        &self.0.kind
    }

    /// How far into the dump, in bytes after any decompression.
    pub fn offset(&self) -> u64 {
        self.0.offset
    }
}

/// The ways in which reading or writing a dump can fail.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The input or output failed, or the gzip stream around the dump is cut or corrupt.
    #[error(transparent)]
    Io(#[from] io::Error),
    /// There is not a single byte.
    #[error("the file is empty")]
    Empty,
    /// The header is missing.
    #[error("not a BGV dump: it does not start with \"BIGV\"")]
    NotBgv,
    /// The header names a version that this module does not know.
    #[error(
        "BGV version {0} is not supported; versions {oldest} to {newest} are",
        oldest = Version::OLDEST,
        newest = Version::NEWEST
    )]
    UnsupportedVersion(Version),
    /// The input ends inside a record.
    #[error("the dump ends in the middle of a record")]
    Truncated,
    /// A number has no meaning in its place.
    #[error("{value} is not a valid {what}")]
    #[non_exhaustive]
    Invalid {
        /// What the number should have been.
        what: &'static str,
        /// The number.
        value: i64,
    },
    /// A reference names a slot of the pool that nothing has filled.
    #[error("pool slot {0} is used before it is defined")]
    UndefinedSlot(u16),
    /// A reference gives the wrong kind of entry.
    #[error("expected {expected}, found {found}")]
    #[non_exhaustive]
    WrongKind {
        /// The kind that belongs here.
        expected: &'static str,
        /// The kind that was there.
        found: &'static str,
    },
    /// There are more ends of groups than beginnings.
    #[error("a group is closed, but none is open")]
    UnmatchedEndGroup,
    /// Something exceeds one of the [`limits`](super::limits), or the width of a field.
    #[error("more than {limit} {what}")]
    #[non_exhaustive]
    TooLarge {
        /// What there is too much of.
        what: &'static str,
        /// The most there may be.
        limit: u64,
    },
    /// The dump's version lacks a feature.
    #[error("BGV version {version} has no {feature}")]
    #[non_exhaustive]
    NotInVersion {
        /// The feature.
        feature: &'static str,
        /// The dump's version.
        version: Version,
    },
    /// A node given to the writer does not have the ports of its class.
    #[error("the edges of node {0} do not match the ports of its class")]
    PortMismatch(super::NodeId),
}

impl ErrorKind {
    pub(crate) fn too_large(what: &'static str, limit: usize) -> Self {
        Self::TooLarge { what, limit: limit as u64 }
    }
}
