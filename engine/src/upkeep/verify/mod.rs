//! Checks everything that a store holds against everything else.

mod logs;
mod states;

use std::fmt;
use std::sync::Arc;

use parking_lot::Mutex;

use crate::storage::context::Context;
use crate::storage::error::{Error, Result};
use crate::storage::ledger::{Ledger, Snapshots};
use crate::storage::log::{Listing, Name};
use crate::types::codec::ByteRange;

/// Compaction in another process can remove a file before it has been opened here.
const ATTEMPTS: usize = 4;

/// What [`Store::verify`](crate::Store::verify) found.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Verification {
    /// How many commits the store has, counted as for [`Stats`](crate::Stats).
    pub commits: u64,
    /// Damage, by file and offset. [`Options::repair`](crate::Options::repair) deals with it.
    pub problems: Vec<Problem>,
    /// What a crash can leave, such as half a commit at the end. The next writer clears it away.
    pub warnings: Vec<String>,
}

impl Verification {
    /// Whether there are no problems.
    pub fn is_sound(&self) -> bool {
        self.problems.is_empty()
    }
}

/// Damage in one place.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub struct Problem {
    /// The file's path or URL.
    pub file: String,
    /// Where the damaged part starts.
    pub offset: u64,
    /// What is wrong.
    pub message: String,
}

impl fmt::Display for Problem {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}, byte {}: {}", self.file, self.offset, self.message)
    }
}

/// Collects damage from any thread, and lets other errors through.
struct Findings<'a> {
    location: &'a str,
    report: Mutex<Verification>,
}

impl Findings<'_> {
    fn check<T>(&self, result: Result<T>) -> Result<Option<T>> {
        let problem = match result {
            Ok(value) => return Ok(Some(value)),
            Err(Error::Damaged { file, offset, problem }) => {
                Problem { file, offset, message: problem }
            }
            Err(Error::Schema(error)) => {
                Problem { file: self.location.into(), offset: 0, message: error.to_string() }
            }
            Err(error) => return Err(error),
        };
        self.report.lock().problems.push(problem);
        Ok(None)
    }

    fn note(&self, error: Error) -> Result<()> {
        self.check::<()>(Err(error)).map(drop)
    }
}

pub(crate) fn verify(context: &Context) -> Result<Verification> {
    let mut attempts = 0;
    loop {
        attempts += 1;
        let findings = Findings { location: &context.location, report: Mutex::default() };
        match check_all(&context.uncached(), &findings) {
            Err(error) if error.is_vanished() && attempts < ATTEMPTS => {}
            Err(error) => return Err(error),
            Ok(()) => {
                let mut report = findings.report.into_inner();
                report.problems.sort_unstable();
                report.problems.dedup_by(|a, b| a.file == b.file && a.offset == b.offset);
                return Ok(report);
            }
        }
    }
}

fn check_all(context: &Arc<Context>, findings: &Findings) -> Result<()> {
    let loaded = Ledger::load(context, context.list()?, Snapshots::Use);
    let Some(ledger) = findings.check(loaded)? else { return Ok(()) };
    findings.check(ledger.refs())?;
    let listing = context.list()?;
    let (commits, snapshots) = rayon::join(
        || logs::check(&ledger, &listing, findings),
        || check_snapshots(&ledger, &listing, findings),
    );
    let commits = snapshots.and(commits)?;
    // The root, and the states that pruning has left, are in no log.
    let all = findings.check(ledger.commits(&ByteRange::default()))?;
    findings.report.lock().commits = all.map_or(commits.len(), |all| all.len()) as u64;
    states::check(&ledger, &commits, findings)
}

fn check_snapshots(ledger: &Ledger, listing: &Listing, findings: &Findings) -> Result<()> {
    let generation = &ledger.generation;
    // Loading passes over a snapshot that it cannot open.
    let newest = match (&ledger.epoch.snapshot, listing.snapshots(generation.number).max()) {
        (None, Some(number)) => {
            let file = generation.snapshot_file(Name::Snapshot(generation.number, number))?;
            findings.check(file.latest(None))?
        }
        (snapshot, _) => snapshot.clone(),
    };
    for snapshot in generation.base.iter().chain(&newest) {
        findings.check(snapshot.verify())?;
    }
    Ok(())
}
