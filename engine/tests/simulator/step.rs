//! What a run is made of. Each prints as the Rust that makes it.
//!
//! Any step can be taken in any state, so that any part of a run is a run too. Devices and commits
//! are counted round, `main` stands in for a missing branch, and what makes no sense does nothing.

use crate::model::{Field, Key};
use crate::programs::Program;

/// What is fixed for a whole run.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Setup {
    /// For the stores' random numbers, and for what a power loss leaves.
    pub seed: u64,
    pub devices: usize,
    /// How many of them start in format 1.
    pub old_devices: usize,
    /// How many records there are at first.
    pub records: Key,
    pub ballast: u32,
    /// How many seconds a step takes.
    pub tick: u64,
    /// How many seconds each device's clock is ahead of the one before.
    pub skew: u64,
    pub checkpoint_after: u64,
    pub log_size: u64,
}

/// A device, and what it does.
pub type Step = (usize, Action);

/// The position of a commit in the log of all branches and tags, the newest first.
pub type Age = usize;

#[derive(Clone, Copy, Debug)]
pub enum Action {
    /// Changes `count` records, from `key` on, in one commit.
    Edit {
        branch: &'static str,
        key: Key,
        count: Key,
        change: Change,
    },
    /// Tries to give two records one serial number.
    Duplicate {
        branch: &'static str,
    },
    Migrate {
        branch: &'static str,
    },
    Revert {
        branch: &'static str,
        commit: Age,
    },
    Merge {
        branch: &'static str,
        commit: Age,
        policy: Policy,
    },
    /// Merges its `main` with that of another device, from each side.
    Mirror {
        with: usize,
    },
    Pull {
        branch: &'static str,
        from: usize,
        policy: Policy,
    },
    Push {
        branch: &'static str,
        to: usize,
    },
    /// Every device tells the others the head of its `main`.
    Announce,
    /// Fetches and merges what a device has announced. When all do that, their merges cross.
    Take {
        from: usize,
        policy: Policy,
    },
    /// Creates a branch, or deletes it if it exists.
    Branch {
        name: &'static str,
        commit: Age,
    },
    /// Creates a tag, or deletes it if it exists.
    Tag {
        name: &'static str,
        commit: Age,
    },
    Checkpoint,
    Compact,
    /// Without a commit, it drops only what is unreachable.
    Prune {
        before: Option<Age>,
    },
    Upgrade,
    /// Throws its store away, and clones another.
    CloneAfresh {
        from: usize,
    },
    Reopen {
        program: Program,
    },
    /// The power failed this many changes of the disk ago.
    Crash {
        changes_ago: u64,
    },
    /// Reads two revisions, and the diff between them.
    Compare {
        commits: [Age; 2],
    },
    Verify,
}

#[derive(Clone, Copy, Debug)]
pub enum Change {
    /// Gives a field a new value, or inserts the record if it is missing.
    Set(Field),
    Remove,
    /// Removes the record, and inserts another.
    Replace,
}

/// What to do about conflicts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Policy {
    GiveUp,
    Ours,
    Theirs,
    /// Removes the record.
    Discard,
    /// Puts a new record.
    Rewrite,
}
