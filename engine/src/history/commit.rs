//! A commit, as users see it.

use std::fmt;
use std::str::FromStr;
use std::time::{Duration, SystemTime};

use crate::format::pippin::{ParseSumError, Sum};
use crate::storage::log::CommitInfo;

/// The name of a commit: the Pippin state sum of its records, message, time and parents.
///
/// It prints and parses as 64 hex digits, and a precision such as `{:.12}` shortens it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct CommitId(pub(crate) Sum);

impl CommitId {
    /// The id with these bytes.
    pub const fn from_bytes(bytes: [u8; 32]) -> Self {
        Self(Sum::from_bytes(bytes))
    }

    /// The bytes of the sum.
    pub const fn as_bytes(&self) -> &[u8; 32] {
        self.0.as_bytes()
    }
}

impl fmt::Display for CommitId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

impl fmt::Debug for CommitId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "CommitId({self})")
    }
}

impl FromStr for CommitId {
    type Err = ParseSumError;

    fn from_str(text: &str) -> Result<Self, ParseSumError> {
        text.parse().map(Self)
    }
}

/// One step in a store's history.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Commit {
    /// Its name.
    pub id: CommitId,
    /// One parent, two for a merge, or none for the empty commit that a store starts with.
    pub parents: Vec<CommitId>,
    /// What was passed to `commit`.
    pub message: String,
    /// The [author](crate::Options::author), if the writer set one.
    pub author: Option<String>,
    /// The writer's clock, in whole seconds.
    pub time: SystemTime,
}

impl Commit {
    pub(crate) fn of(info: &CommitInfo) -> Self {
        let (message, author) = info.message_and_author();
        let offset = Duration::from_secs(info.time.unsigned_abs());
        let time = match info.time {
            0.. => SystemTime::UNIX_EPOCH.checked_add(offset),
            _ => SystemTime::UNIX_EPOCH.checked_sub(offset),
        };
        Self {
            id: CommitId(info.id),
            parents: info.parents.iter().copied().map(CommitId).collect(),
            message: message.into(),
            author: author.map(String::from),
            time: time.unwrap_or(SystemTime::UNIX_EPOCH),
        }
    }
}
