//! Names the large records that damage to the logs has made unreadable.

use std::sync::Arc;

use super::Findings;
use crate::storage::error::{Error, Result};
use crate::storage::ledger::Ledger;
use crate::storage::log::{CommitInfo, Logged};
use crate::upkeep::naming::Names;

/// `entries` come in the order of the logs.
pub(super) fn name_damaged<'a>(
    ledger: &Ledger,
    entries: impl Iterator<Item = &'a Arc<CommitInfo>>,
    findings: &Findings,
) -> Result<()> {
    if !ledger.generation.label.is_packed || findings.report.lock().is_sound() {
        return Ok(());
    }
    let mut names = Names::of_checkpoints(ledger)?;
    for entry in entries {
        let read = ledger.read_logged(entry, |change, _| {
            names.learn(&change);
            let Logged::Large(large) = change else { return Ok(()) };
            let record = large.record(&ledger.generation.logs);
            if let Err(Error::Damaged { file, offset, .. }) = &record {
                let casualties = &mut findings.casualties.lock().0;
                casualties.entry((file.clone(), *offset)).or_default().insert(names.of(&large));
            }
            findings.check(record).map(drop)
        });
        findings.check(read)?;
    }
    Ok(())
}
