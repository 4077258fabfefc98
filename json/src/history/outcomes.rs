//! What came of a commit, a merge or a copy.

use std::path::{self, Path};

use pipbag::{CommitId, Merge, Transfer};
use serde::Serialize;

use crate::Text;

/// A branch's head after an edit, which may have changed nothing.
#[derive(Debug, Serialize)]
pub struct Committed {
    commit: Text<CommitId>,
    changed: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    records: Option<u64>,
}

impl Committed {
    /// The edit found the branch at `before` and left it at `after`.
    pub fn new(before: CommitId, after: CommitId) -> Self {
        Self { commit: Text(after), changed: after != before, records: None }
    }

    /// Adds how many records were put or removed.
    pub fn with_records(self, records: u64) -> Self {
        Self { records: Some(records), ..self }
    }
}

/// What a merge, a pull or a push did to a branch.
#[derive(Debug, Serialize)]
pub struct Merged<'a> {
    merge: &'static str,
    branch: &'a str,
    commit: Text<CommitId>,
    #[serde(skip_serializing_if = "Option::is_none")]
    commits: Option<u64>,
}

impl<'a> Merged<'a> {
    /// A merge within one store.
    pub fn new(merge: Merge, branch: &'a str) -> Self {
        let kind = match merge {
            Merge::UpToDate(_) => "up-to-date",
            Merge::FastForward(_) => "fast-forward",
            _ => "committed",
        };
        Self { merge: kind, branch, commit: Text(merge.head()), commits: None }
    }

    /// A pull or a push, with the number of commits that it copied.
    pub fn of_transfer(transfer: &Transfer, branch: &'a str) -> Self {
        Self { commits: Some(transfer.commits), ..Self::new(transfer.merge, branch) }
    }
}

/// A new copy of a store.
#[derive(Debug, Serialize)]
pub struct Cloned<'a> {
    store: Text<path::Display<'a>>,
    commits: u64,
}

impl<'a> Cloned<'a> {
    /// `store` is the folder or URL of the copy.
    pub fn new(store: &'a Path, commits: u64) -> Self {
        Self { store: Text(store.display()), commits }
    }
}

/// A commit that was written as a Pippin snapshot.
#[derive(Debug, Serialize)]
pub struct Exported<'a> {
    commit: Text<CommitId>,
    file: Text<path::Display<'a>>,
}

impl<'a> Exported<'a> {
    /// `file` is the snapshot.
    pub fn new(commit: CommitId, file: &'a Path) -> Self {
        Self { commit: Text(commit), file: Text(file.display()) }
    }
}
