//! The results of work on a whole store.

use pipbag::{Compaction, Format, Repair, Verification};
use serde::Serialize;

use crate::files::File;

/// What a check of a store found.
#[derive(Debug, Serialize)]
pub struct Verified<'a> {
    commits: u64,
    problems: Vec<Problem<'a>>,
    warnings: &'a [String],
}

impl<'a> From<&'a Verification> for Verified<'a> {
    fn from(Verification { commits, problems, warnings, .. }: &'a Verification) -> Self {
        Self { commits: *commits, problems: problems.iter().map(Problem::from).collect(), warnings }
    }
}

/// What a repair found, kept and could not save.
#[derive(Debug, Serialize)]
pub struct Repaired<'a> {
    lossless: bool,
    found: Vec<Problem<'a>>,
    kept: &'a [String],
    lost: &'a [String],
}

impl<'a> From<&'a Repair> for Repaired<'a> {
    fn from(repair: &'a Repair) -> Self {
        Self {
            lossless: repair.is_lossless(),
            found: repair.found.iter().map(Problem::from).collect(),
            kept: &repair.kept,
            lost: &repair.lost,
        }
    }
}

#[derive(Debug, Serialize)]
struct Problem<'a> {
    file: &'a str,
    offset: u64,
    message: &'a str,
}

impl<'a> From<&'a pipbag::Problem> for Problem<'a> {
    fn from(pipbag::Problem { file, offset, message, .. }: &'a pipbag::Problem) -> Self {
        Self { file, offset: *offset, message }
    }
}

/// What compacting or pruning saved.
#[derive(Debug, Serialize)]
pub struct Compacted {
    bytes_before: u64,
    bytes_after: u64,
    commits_dropped: u64,
}

impl From<&Compaction> for Compacted {
    fn from(&Compaction { bytes_before, bytes_after, commits_dropped, .. }: &Compaction) -> Self {
        Self { bytes_before, bytes_after, commits_dropped }
    }
}

/// What an upgrade did.
#[derive(Debug, Serialize)]
pub struct Upgraded {
    format: u16,
    changed: bool,
}

impl Upgraded {
    /// `format` is the one that the store has now.
    pub fn new(format: Format, changed: bool) -> Self {
        Self { format: format.version(), changed }
    }
}

/// What a store holds.
#[derive(Debug, Serialize)]
pub struct Stats<'a> {
    commits: u64,
    branches: u64,
    tags: u64,
    tables: u64,
    records: u64,
    layers: u64,
    bytes: u64,
    files: Vec<File<'a>>,
    format: u16,
}

impl<'a> Stats<'a> {
    /// `tables` and `records` are those of the current branch.
    pub fn new(stats: &'a pipbag::Stats, format: Format, tables: u64, records: u64) -> Self {
        Self {
            commits: stats.commits,
            branches: stats.branches,
            tags: stats.tags,
            tables,
            records,
            layers: stats.layers,
            bytes: stats.files.iter().map(|(_, len)| len).sum(),
            files: stats.files.iter().map(|(name, len)| File::new(name, *len)).collect(),
            format: format.version(),
        }
    }
}
