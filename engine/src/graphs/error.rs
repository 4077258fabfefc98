//! What can go wrong in an archive, and with one input of an import.

use std::{fmt, io};

use super::tables::{Damage, PartKey};
use crate::{bgv, fst};

/// The result of using an archive.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why an operation on an archive failed.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The store failed.
    #[error(transparent)]
    Store(#[from] crate::Error),
    /// This revision has no dump of that name.
    #[error("there is no dump named {name:?}{}", suggest(nearest.as_deref()))]
    #[non_exhaustive]
    NoSuchDump {
        /// The name asked for.
        name: String,
        /// The most similar name, if one is close.
        nearest: Option<String>,
    },
    /// The dump has fewer graphs.
    #[error("{dump:?} has no graph {index}: it has {graphs}, numbered from 0")]
    #[non_exhaustive]
    NoSuchGraph {
        /// The dump's name.
        dump: String,
        /// The index asked for.
        index: u32,
        /// How many graphs there are.
        graphs: u32,
    },
    /// The dump has fewer groups.
    #[error("{dump:?} has no group {number}: it has {groups}, numbered from 0")]
    #[non_exhaustive]
    NoSuchGroup {
        /// The dump's name.
        dump: String,
        /// The number asked for.
        number: u32,
        /// How many groups there are.
        groups: u32,
    },
    /// A regular expression or a fuzzy match was refused.
    #[error(transparent)]
    Pattern(fst::Error),
    /// A record of the archive was removed or changed by something other than an import.
    #[error(
        "part {part} of {dump:?} is missing, or was not written by this version's import; \
         use an earlier revision, or remove the dump from the table graph_dumps and import it again"
    )]
    #[non_exhaustive]
    Corrupt {
        /// The dump's name.
        dump: String,
        /// The part's number.
        part: u32,
    },
    /// The exported dump could not be written.
    #[error("cannot export: {0}")]
    Export(bgv::Error),
    /// A strict import met a problem, and committed nothing.
    #[error("{0}; the import is strict, so nothing was committed")]
    Strict(Box<Problem>),
    /// An import was given nothing that could be a dump.
    #[error("found no BGV dump to import")]
    NoDumps,
    /// The system refused an import the threads or memory that it needs.
    #[error("cannot import: {0}")]
    Resources(io::Error),
}

impl Error {
    pub(super) fn corrupt((dump, part, _): &PartKey) -> Self {
        Self::Corrupt { dump: dump.clone(), part: *part }
    }
}

fn suggest(nearest: Option<&str>) -> String {
    nearest.map(|name| format!("; did you mean {name:?}?")).unwrap_or_default()
}

/// Something wrong with one input of an import. The other inputs are not affected.
#[derive(Debug)]
#[non_exhaustive]
pub struct Problem {
    /// The file's path, or the name given to a reader.
    pub input: String,
    /// What is wrong.
    pub kind: ProblemKind,
}

impl Problem {
    /// Whether the input was imported all the same, as far as it could be read.
    pub fn is_warning(&self) -> bool {
        matches!(self.kind, ProblemKind::CutShort { .. })
    }
}

impl fmt::Display for Problem {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {}", self.input, self.kind)
    }
}

/// The ways in which an input can be wrong.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ProblemKind {
    /// The dump is damaged. All that comes before the damage is kept.
    #[error("cut short after {graphs} complete graph{}: {damage}", if *graphs == 1 { "" } else { "s" })]
    #[non_exhaustive]
    CutShort {
        /// Where and why reading stopped.
        damage: Damage,
        /// How many graphs come before that.
        graphs: u32,
    },
    /// The input is empty, is not BGV, or has a version that is not supported.
    #[error("{}", .0.kind())]
    NotADump(bgv::Error),
    /// The file or folder cannot be opened or read.
    #[error("cannot read it: {0}")]
    Unreadable(io::Error),
    /// An earlier input has the same name and other contents.
    #[error(
        "left out, because {first} is also named {name:?}; import their common folder, \
         or each with a prefix of its own"
    )]
    #[non_exhaustive]
    NameClash {
        /// The name that both would have.
        name: String,
        /// The input that got it.
        first: String,
    },
    /// The dump's name is empty or too long.
    #[error("a dump's name must have 1 to {limit} bytes")]
    #[non_exhaustive]
    BadName {
        /// The most bytes in a name.
        limit: usize,
    },
    /// One record is too large for the store even when compressed.
    #[error("one of its records takes more than {limit} bytes when compressed")]
    #[non_exhaustive]
    TooLarge {
        /// The most bytes in a part.
        limit: usize,
    },
}
