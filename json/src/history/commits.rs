//! Commits and their names.

use pipbag::CommitId;
use pipbag::value::Time;
use serde::Serialize;

use super::changes::Change;
use crate::Text;

/// A commit, with the branches and tags that point to it.
#[derive(Debug, Serialize)]
pub struct Commit<'a> {
    commit: Text<CommitId>,
    parents: Vec<Text<CommitId>>,
    time: Text<Time>,
    author: Option<&'a str>,
    message: &'a str,
    branches: &'a [String],
    tags: &'a [String],
    #[serde(skip_serializing_if = "Option::is_none")]
    record: Option<Change<'a>>,
}

impl<'a> Commit<'a> {
    /// The names are those that point to this very commit.
    pub fn new(commit: &'a pipbag::Commit, branches: &'a [String], tags: &'a [String]) -> Self {
        Self {
            commit: Text(commit.id),
            parents: commit.parents.iter().copied().map(Text).collect(),
            time: Text(commit.time.into()),
            author: commit.author.as_deref(),
            message: &commit.message,
            branches,
            tags,
            record: None,
        }
    }

    /// Adds what it did to the record whose history is being listed.
    pub fn with_record(self, change: Change<'a>) -> Self {
        Self { record: Some(change), ..self }
    }
}

/// A branch or a tag.
#[derive(Debug, Serialize)]
pub struct Ref<'a> {
    name: &'a str,
    commit: Text<CommitId>,
    #[serde(skip_serializing_if = "Option::is_none")]
    deleted: Option<bool>,
}

impl<'a> Ref<'a> {
    /// One that was just created, or else deleted.
    pub fn edited(name: &'a str, commit: CommitId, deleted: bool) -> Self {
        Self { name, commit: Text(commit), deleted: Some(deleted) }
    }
}

impl<'a> From<&'a pipbag::Ref> for Ref<'a> {
    fn from(listed: &'a pipbag::Ref) -> Self {
        Self { name: &listed.name, commit: Text(listed.commit), deleted: None }
    }
}
