//! What can go wrong with a store.

use std::io;
use std::time::Duration;

use crate::format::pippin;
use crate::types::conflict::Conflict;
use crate::types::schema;
use crate::types::value::{Blob, Value};

/// The result of an operation on a store.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// A failure of an operation on a store. Each message says what to do next.
///
/// Any call that reads can fail with [`Io`](Self::Io) or [`Damaged`](Self::Damaged). Any that writes
/// can also fail with [`ReadOnly`](Self::ReadOnly), [`Poisoned`](Self::Poisoned),
/// [`LockTimeout`](Self::LockTimeout), [`AlreadyWriting`](Self::AlreadyWriting) or
/// [`Raced`](Self::Raced). The calls' own documentation names only the others.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The backend failed.
    #[error("cannot {action} {file}: {error}")]
    #[non_exhaustive]
    Io {
        /// What was tried, such as `read`.
        action: &'static str,
        /// The file's path or URL.
        file: String,
        /// The backend's own error.
        error: io::Error,
    },

    /// Stored bytes are not what was written.
    #[error("{file} is damaged at byte {offset}: {problem}; run `pipbag repair`")]
    #[non_exhaustive]
    Damaged {
        /// The file's path or URL.
        file: String,
        /// Where the damaged part starts.
        offset: u64,
        /// What is wrong there.
        problem: String,
    },

    /// There is no store, and the options forbid making one.
    #[error("there is no store at {location}")]
    #[non_exhaustive]
    NoStore {
        /// The store's path or URL.
        location: String,
    },

    /// The place holds something else, which was left untouched.
    #[error(
        "{location} is not a pipbag store: {reason}; name a store, or a new or empty folder for one"
    )]
    #[non_exhaustive]
    NotAStore {
        /// The store's path or URL.
        location: String,
        /// What is there instead.
        reason: String,
    },

    /// The files of an open store have been replaced by those of another, or by an older copy.
    /// They were left untouched.
    #[error("the files of {location} have been replaced by {by}; open the store again to use them")]
    #[non_exhaustive]
    Replaced {
        /// The path or URL at which the store was opened.
        location: String,
        /// What is there now, in words.
        by: &'static str,
    },

    /// A clone needs an empty place.
    #[error("{location} already holds a store; pull into it, or choose a new place")]
    #[non_exhaustive]
    StoreExists {
        /// The store's path or URL.
        location: String,
    },

    /// A later release wrote the store.
    #[error("{file} has format version {version}, which needs a newer pipbag")]
    #[non_exhaustive]
    NewerFormat {
        /// The file's path or URL.
        file: String,
        /// Its format version.
        version: u16,
    },

    /// The store's format has no room for something.
    #[error(
        "{location} has format version 1, which cannot hold {what}; \
         run `pipbag upgrade` or `Store::upgrade` once every program that uses it is up to date"
    )]
    #[non_exhaustive]
    NeedsUpgrade {
        /// The store's path or URL.
        location: String,
        /// What was to be stored, in words.
        what: String,
    },

    /// The store was opened with [`Options::read_only`](crate::Options::read_only).
    #[error("the store was opened for reading only")]
    ReadOnly,

    /// A write or sync failed earlier, so the end of a file cannot be trusted.
    #[error("an earlier write failed ({cause}); open the store again to write")]
    #[non_exhaustive]
    Poisoned {
        /// The message of that failure.
        cause: String,
    },

    /// Another thread or process is writing.
    #[error(
        "another writer has kept {location} for {waited:?}; try again, or raise the lock timeout"
    )]
    #[non_exhaustive]
    LockTimeout {
        /// The store's path or URL.
        location: String,
        /// The lock timeout.
        waited: Duration,
    },

    /// This thread would wait for itself.
    #[error("this thread already has an open transaction; commit or drop it first")]
    AlreadyWriting,

    /// On a backend without locks, another writer committed first.
    #[error(
        "another writer committed first, so nothing was written; \
         run the transaction again, or use `Store::transact`"
    )]
    Raced,

    /// A record, key or query does not fit its table's schema.
    #[error(transparent)]
    Schema(#[from] schema::Error),

    /// No table has this name.
    #[error("there is no table {name:?}{}", suggestion(.nearest))]
    #[non_exhaustive]
    NoSuchTable {
        /// The name that was given.
        name: String,
        /// The most similar name, if one is close.
        nearest: Option<String>,
    },

    /// An insert met a record with its key.
    #[error("table {table:?} already has the key {key}; use `put` to replace the record")]
    #[non_exhaustive]
    DuplicateKey {
        /// The table's name.
        table: String,
        /// The key that is taken.
        key: Value,
    },

    /// A commit would give two records one value of a unique index.
    #[error(
        "the unique index {index:?} of table {table:?} would hold {value} for both {} and {}; \
         nothing was committed", .keys[0], .keys[1]
    )]
    #[non_exhaustive]
    NotUnique {
        /// The table's name.
        table: String,
        /// The index's name.
        index: String,
        /// The value that both would have.
        value: Box<Value>,
        /// The keys of the two records.
        keys: Box<[Value; 2]>,
    },

    /// A record refers to content that the store lacks.
    #[error(
        "{location} lacks the content of {blob}; write it in this store's transaction, \
         or repair the store from a clone that has it"
    )]
    #[non_exhaustive]
    MissingBlob {
        /// The store's path or URL.
        location: String,
        /// The hash and length of the content.
        blob: Blob,
    },

    /// Something is past a stated limit.
    #[error("{what} takes {size} bytes, and the limit is {limit}")]
    #[non_exhaustive]
    TooLarge {
        /// What is too large.
        what: String,
        /// Its size in bytes.
        size: usize,
        /// The most bytes that it may have.
        limit: usize,
    },

    /// The text names no commit.
    #[error("{revision:?} is not a branch, tag, commit or time in this store{}", suggestion(.nearest))]
    #[non_exhaustive]
    UnknownRevision {
        /// The revision that was given.
        revision: String,
        /// The most similar name, if one is close.
        nearest: Option<String>,
    },

    /// A revision steps back, or names a time, to where its branch has no commit.
    #[error("{revision:?} goes back to a commit that the history does not have")]
    #[non_exhaustive]
    NoSuchAncestor {
        /// The revision that was given.
        revision: String,
    },

    /// Several commits start with these digits, or one does and they also name a branch or tag.
    #[error("{}", ambiguity(.prefix, *.is_name))]
    #[non_exhaustive]
    AmbiguousRevision {
        /// The digits that were given.
        prefix: String,
        /// Whether they are the name of a branch or tag.
        is_name: bool,
    },

    /// No branch has this name.
    #[error("there is no branch {name:?}{}", suggestion(.nearest))]
    #[non_exhaustive]
    NoSuchBranch {
        /// The name that was given.
        name: String,
        /// The most similar name, if one is close.
        nearest: Option<String>,
    },

    /// No tag has this name.
    #[error("there is no tag {name:?}{}", suggestion(.nearest))]
    #[non_exhaustive]
    NoSuchTag {
        /// The name that was given.
        name: String,
        /// The most similar name, if one is close.
        nearest: Option<String>,
    },

    /// A branch or tag has this name already.
    #[error("a branch or tag is already called {name:?}; delete it, or choose another name")]
    #[non_exhaustive]
    NameTaken {
        /// The name that was given.
        name: String,
    },

    /// A name or message cannot be used.
    #[error("cannot use {text:?}: {reason}")]
    #[non_exhaustive]
    InvalidText {
        /// The text that was given.
        text: String,
        /// The rule that it breaks.
        reason: &'static str,
    },

    /// A merge, pull or revert needs decisions. The branch is unchanged.
    #[error("{}", crate::types::conflict::summary(.0))]
    Conflicts(Vec<Conflict>),

    /// A migration cannot be run, undone or merged as asked. Nothing was changed.
    #[error("the migration {migration:?} of table {table:?} {problem}")]
    #[non_exhaustive]
    Migration {
        /// The name of the table before the migration.
        table: String,
        /// The migration's name.
        migration: String,
        /// What stands in the way, and what to do.
        problem: String,
        /// The error of the migration's own function, if that failed.
        source: Option<Box<dyn std::error::Error + Send + Sync>>,
    },

    /// The operation needs commits that pruning has removed.
    #[error("{needed} has been pruned; use a clone that still has it, or clone the store afresh")]
    #[non_exhaustive]
    Pruned {
        /// What is gone, in words.
        needed: String,
    },

    /// Two stores do not descend from one root.
    #[error("{ours} and {theirs} have no common root; only clones of one store can be synced")]
    #[non_exhaustive]
    Unrelated {
        /// The path or URL of one store.
        ours: String,
        /// That of the other.
        theirs: String,
    },

    /// A push would lose the other side's commits.
    #[error("branch {branch:?} of {location} has commits that this store lacks; pull first")]
    #[non_exhaustive]
    Diverged {
        /// The branch's name.
        branch: String,
        /// The path or URL of the other store.
        location: String,
    },

    /// A standalone `.bag` file could not be read or written.
    #[error(transparent)]
    Bag(#[from] crate::bag::ValueError),

    /// A Pippin repository could not be read or written.
    #[error(transparent)]
    Pippin(#[from] pippin::Error),
}

fn suggestion(nearest: &Option<String>) -> String {
    nearest.as_ref().map(|name| format!("; did you mean {name:?}?")).unwrap_or_default()
}

fn ambiguity(prefix: &str, is_name: bool) -> String {
    if is_name {
        format!(
            "{prefix} is both a name and the start of a commit's id; \
             give more digits, or write branch:{prefix} or tag:{prefix}"
        )
    } else {
        format!("several commits start with {prefix}; give more digits")
    }
}

/// The known name that `name` is most likely a slip for.
pub(crate) fn nearest<'a>(name: &str, known: impl IntoIterator<Item = &'a str>) -> Option<String> {
    let name: String = name.to_lowercase().chars().take(256).collect();
    let score = |other: &'a str| (strsim::jaro_winkler(&name, &other.to_lowercase()), other);
    let best = known.into_iter().map(score).max_by(|a, b| a.0.total_cmp(&b.0))?;
    (best.0 > 0.7).then(|| best.1.to_owned())
}

impl Error {
    #[cold]
    pub(crate) fn io(action: &'static str, file: impl Into<String>, error: io::Error) -> Self {
        Self::Io { action, file: file.into(), error }
    }

    /// For the calls that can lose a race, which promises that they have changed nothing.
    #[cold]
    pub(crate) fn io_or_race(action: &'static str, file: &str, error: io::Error) -> Self {
        match error.kind() {
            io::ErrorKind::AlreadyExists => Self::Raced,
            _ => Self::io(action, file, error),
        }
    }

    #[cold]
    pub(crate) fn damaged(file: impl Into<String>, offset: u64, problem: impl ToString) -> Self {
        Self::Damaged { file: file.into(), offset, problem: problem.to_string() }
    }

    pub(crate) fn check_size(
        size: usize,
        limit: usize,
        what: impl FnOnce() -> String,
    ) -> Result<()> {
        if size > limit { Err(Self::TooLarge { what: what(), size, limit }) } else { Ok(()) }
    }

    pub(crate) fn is_damage(&self) -> bool {
        matches!(self, Self::Damaged { .. })
    }

    /// Whether a file was removed or cut while it was being read.
    pub(crate) fn is_vanished(&self) -> bool {
        matches!(self, Self::Io { error, .. } if means_vanished(error))
    }
}

/// On NFS, a file that another machine has removed is stale.
pub(crate) fn means_vanished(error: &io::Error) -> bool {
    use io::ErrorKind::{NotFound, StaleNetworkFileHandle, UnexpectedEof};
    matches!(error.kind(), NotFound | StaleNetworkFileHandle | UnexpectedEof)
}
