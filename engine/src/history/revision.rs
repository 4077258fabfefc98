//! The ways to name a commit.

use std::fmt;
use std::sync::Arc;
use std::time::SystemTime;

use super::{Commit, CommitId};
use crate::format::pippin::Sum;
use crate::storage::error::{self, Error, Result};
use crate::storage::ledger::Ledger;
use crate::storage::log::{CommitInfo, RefKind};
use crate::types::codec::ByteRange;
use crate::types::schema::TimeKind;
use crate::types::value::Time;

const MIN_PREFIX: usize = 4;
/// A name with this many digits does not start a commit's id by chance.
const TELLING_PREFIX: usize = 8;
/// Years and build numbers are shorter. A long history has ids that start with most of them.
const MAX_NUMBER: usize = 6;

/// Names a commit. It is made from a [`CommitId`], a [`SystemTime`], or text:
///
/// | Text | Commit |
/// |---|---|
/// | `draft`, `v1` | the head of a branch, or a tag |
/// | `HEAD` | the head of the handle's branch |
/// | `3fa9c2` | the one whose id starts with these digits, at least four |
/// | `2026-03-01T12:00:00Z`, `2026-03-01` | the last on the handle's branch by then; a date is its start in UTC |
/// | `draft@2026-03-01` | the same on another branch |
/// | `main~3` | three first parents back |
/// | `main^2` | the second parent of a merge |
/// | `branch:cafe`, `tag:cafe` | the branch or tag, whatever its name looks like |
///
/// No name stands in for an id. 64 hex digits are always an id, and eight or more are one if a
/// commit starts with them. If fewer are both a name and the start of an id, that is
/// [`Error::AmbiguousRevision`], but a number of up to six decimal digits is the name.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Revision(Form);

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
enum Form {
    Id(CommitId),
    Text(String),
}

impl From<CommitId> for Revision {
    fn from(id: CommitId) -> Self {
        Self(Form::Id(id))
    }
}

impl From<&Commit> for Revision {
    fn from(commit: &Commit) -> Self {
        commit.id.into()
    }
}

impl From<String> for Revision {
    fn from(text: String) -> Self {
        Self(Form::Text(text))
    }
}

impl From<&str> for Revision {
    fn from(text: &str) -> Self {
        text.to_owned().into()
    }
}

impl From<&String> for Revision {
    fn from(text: &String) -> Self {
        text.clone().into()
    }
}

impl From<&Revision> for Revision {
    fn from(revision: &Revision) -> Self {
        revision.clone()
    }
}

impl From<SystemTime> for Revision {
    fn from(time: SystemTime) -> Self {
        format!("HEAD@{}", Time::from(time)).into()
    }
}

impl fmt::Display for Revision {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0 {
            Form::Id(id) => write!(f, "{id:.12}"),
            Form::Text(text) => f.write_str(text),
        }
    }
}

impl Revision {
    pub(crate) fn resolve(&self, ledger: &Ledger, branch: &str) -> Result<Arc<CommitInfo>> {
        let found = match &self.0 {
            Form::Id(id) => ledger.find(id.0)?,
            Form::Text(text) => resolve_text(ledger, branch, text)?,
        };
        match found {
            Some(commit) => Ok(commit),
            None => {
                let (revision, refs) = (self.to_string(), ledger.refs()?);
                let nearest = error::nearest(&revision, refs.iter().map(|(_, name, _)| name));
                Err(Error::UnknownRevision { revision, nearest })
            }
        }
    }

    /// Refuses a new name that would be read as an id. `target` is where it will always point.
    pub(crate) fn check_is_no_id(ledger: &Ledger, name: &str, target: Option<Sum>) -> Result<()> {
        let is_other_id = name.parse::<Sum>().is_ok_and(|id| Some(id) != target);
        if is_other_id || hides_a_commit(ledger, name, target)? {
            let reason = "it would be read as a commit's id; add a letter such as v";
            return Err(Error::InvalidText { text: name.into(), reason });
        }
        Ok(())
    }
}

type Found = Result<Option<Arc<CommitInfo>>>;

fn resolve_text(ledger: &Ledger, branch: &str, text: &str) -> Found {
    let (start, mut steps) = text.split_at(text.find(['~', '^']).unwrap_or(text.len()));
    let (name, time) = match start.split_once('@') {
        Some((name, time)) => match parse_time(time) {
            None => return Ok(None),
            time => (name, time),
        },
        None => match parse_time(start) {
            Some(time) if ledger.refs()?.find(start).is_none() => ("HEAD", Some(time)),
            _ => (start, None),
        },
    };
    let Some(mut commit) = named(ledger, branch, name)? else { return Ok(None) };
    let missing = || Error::NoSuchAncestor { revision: text.into() };
    while time.is_some_and(|time| i128::from(commit.time) > time.whole) {
        commit = ledger.first_parent(&commit)?.ok_or_else(missing)?;
    }
    while let Some((operator, rest)) = steps.split_at_checked(1) {
        let (digits, rest) = rest.split_at(rest.find(['~', '^']).unwrap_or(rest.len()));
        let Ok(count) = (if digits.is_empty() { Ok(1) } else { digits.parse::<usize>() }) else {
            return Ok(None);
        };
        let earlier = if operator == "~" {
            ancestor(ledger, &commit, count)?
        } else {
            parent(ledger, &commit, count)?
        };
        (commit, steps) = (earlier.ok_or_else(missing)?, rest);
    }
    Ok(Some(commit))
}

fn named(ledger: &Ledger, branch: &str, name: &str) -> Found {
    let commit = |id| ledger.commit(id).map(Some);
    if let Ok(id) = name.parse() {
        return ledger.find(id);
    }
    if name == "HEAD" {
        return commit(ledger.head(branch)?);
    }
    if let Some((noun, name)) = name.split_once(':')
        && let Some(kind) = RefKind::ALL.into_iter().find(|kind| kind.noun() == noun)
    {
        return commit(ledger.refs()?.require(kind, name)?);
    }
    let ambiguous = |is_name| Error::AmbiguousRevision { prefix: name.into(), is_name };
    if let Some(target) = ledger.refs()?.find(name) {
        if !hides_a_commit(ledger, name, Some(target))? {
            return commit(target);
        } else if name.len() < TELLING_PREFIX {
            return Err(ambiguous(true));
        }
    }
    let mut commits = starting_with(ledger, name)?;
    if commits.len() > 1 { Err(ambiguous(false)) } else { Ok(commits.pop()) }
}

/// Whether a name could be taken for the id of a commit other than its target.
fn hides_a_commit(ledger: &Ledger, name: &str, target: Option<Sum>) -> Result<bool> {
    let is_number = name.len() <= MAX_NUMBER && name.bytes().all(|byte| byte.is_ascii_digit());
    Ok(!is_number && starting_with(ledger, name)?.iter().any(|commit| Some(commit.id) != target))
}

fn starting_with(ledger: &Ledger, prefix: &str) -> Result<Vec<Arc<CommitInfo>>> {
    let padded = |digit: &str| {
        [prefix, &digit.repeat((2 * Sum::LEN).saturating_sub(prefix.len()))].concat().parse::<Sum>()
    };
    let (Ok(first), Ok(last), MIN_PREFIX..) = (padded("0"), padded("f"), prefix.len()) else {
        return Ok(Vec::new());
    };
    let end = ByteRange::only(last.as_bytes().to_vec()).end;
    ledger.commits(&ByteRange { start: first.as_bytes().to_vec(), end })
}

fn parse_time(text: &str) -> Option<Time> {
    let parse = |text: &str| Time::parse(TimeKind::Timestamp, text);
    parse(text).or_else(|| parse(&format!("{text}T00:00:00Z")))
}

fn ancestor(ledger: &Ledger, commit: &Arc<CommitInfo>, generations: usize) -> Found {
    let mut commit = Arc::clone(commit);
    for _ in 0..generations {
        let Some(parent) = ledger.first_parent(&commit)? else { return Ok(None) };
        commit = parent;
    }
    Ok(Some(commit))
}

fn parent(ledger: &Ledger, commit: &CommitInfo, number: usize) -> Found {
    let id = number.checked_sub(1).and_then(|position| commit.parents.get(position));
    id.map(|&id| ledger.required_parent(commit, id)).transpose()
}
