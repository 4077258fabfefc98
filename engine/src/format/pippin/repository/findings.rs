//! What reading a folder yields: its states, its files and their faults.

use std::fmt;
use std::path::PathBuf;

use crate::format::pippin::{Change, Error, Header, Meta, Sum};

/// One state in a repository's history.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct State {
    /// The state sum, which names it.
    pub sum: Sum,
    /// Time, number, flags and message.
    pub meta: Meta,
    /// All its parents, even those that the folder no longer holds.
    pub parents: Vec<Sum>,
    /// The parent that `changes` apply to: the first that the folder holds.
    pub base: Option<Sum>,
    /// The difference from `base` by ascending id, or every element if there is no base.
    pub changes: Vec<Change>,
    /// How many elements the state holds.
    pub element_count: u64,
    /// The rule that gives `sum`.
    pub rule: SumRule,
}

/// How a state sum was computed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum SumRule {
    /// From the state's metadata and elements.
    True,
    /// With replacements left out, by [the original's bug](crate::pippin#the-originals-repl-bug).
    Stale,
}

/// A file that was read.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct FileInfo {
    /// Where it lies.
    pub path: PathBuf,
    /// Its header.
    pub header: Header,
}

/// A fault that did not stop a repository from loading.
#[derive(Debug)]
#[non_exhaustive]
pub struct Warning {
    /// The file at fault.
    pub path: PathBuf,
    /// What is wrong with it.
    pub error: Error,
    pub(super) consequence: &'static str,
}

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {}; {}", self.path.display(), self.error, self.consequence)
    }
}
