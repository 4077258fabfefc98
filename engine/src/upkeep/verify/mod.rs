//! Checks everything that a store holds against everything else.

mod blobs;
mod findings;
mod logs;
mod records;
mod states;

use std::sync::Arc;

use findings::Findings;
pub use findings::{Problem, Verification};
use parking_lot::Mutex;

use crate::storage::context::Context;
use crate::storage::error::Result;
use crate::storage::ledger::{Ledger, Snapshots};
use crate::storage::log::{Listing, Name};
use crate::types::codec::ByteRange;

/// Compaction in another process can remove a file before it has been opened here.
const ATTEMPTS: usize = 4;

pub(crate) fn verify(context: &Context) -> Result<Verification> {
    let mut attempts = 0;
    loop {
        attempts += 1;
        let findings = Findings {
            location: &context.location,
            report: Mutex::default(),
            casualties: Mutex::default(),
        };
        match check_all(&context.uncached(), &findings) {
            Err(error) if error.is_vanished() && attempts < ATTEMPTS => {}
            Err(error) => return Err(error),
            Ok(()) => {
                let mut report = findings.report.into_inner();
                report.problems.sort_unstable();
                report.problems.dedup_by(|a, b| a.file == b.file && a.offset == b.offset);
                findings.casualties.into_inner().add_to(&mut report.problems);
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
    states::check(&ledger, &commits, findings)?;
    blobs::check(&ledger, findings)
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
