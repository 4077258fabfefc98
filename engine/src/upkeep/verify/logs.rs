//! Checks the root snapshot and the bytes of the logs, and the catalog against them.

use std::sync::Arc;

use foldhash::HashMap;

use super::{Findings, records};
use crate::storage::error::Result;
use crate::storage::file::NamedFile;
use crate::storage::ledger::Ledger;
use crate::storage::log::{Action, CommitInfo, Ending, Listing, Name, Scan, Step, Tip};
use crate::types::codec::ByteRange;

/// Returns the commits in the logs, in their order.
pub(super) fn check(
    ledger: &Ledger,
    listing: &Listing,
    findings: &Findings,
) -> Result<Vec<Arc<CommitInfo>>> {
    let (generation, backend) = (&ledger.generation, &ledger.context().backend);
    if listing.has(Name::Root(generation.number)) {
        let (root, expected) =
            (Name::Root(generation.number).open(backend)?, generation.label.root_file()?);
        findings.check(check_start(&root, &expected))?;
        if root.size()? > expected.len() as u64 {
            findings.note(root.damaged(expected.len() as u64, "bytes follow the root snapshot"))?;
        }
    }
    let mut walk = Walk {
        ledger,
        findings,
        tip: generation.first_tip(),
        commits: Vec::new(),
        values: Vec::new(),
        is_whole: true,
    };
    for number in listing.logs(generation.number) {
        findings
            .check(check_start(&generation.log(number)?.file, &generation.label.empty_log()?))?;
        if number <= ledger.tip.position.log {
            walk.read_log(number)?;
        }
    }
    if walk.is_whole {
        findings.check(check_catalog(ledger, &walk.commits))?;
    }
    records::name_damaged(ledger, walk.values.iter().chain(&walk.commits), findings)?;
    Ok(walk.commits)
}

fn check_start(file: &NamedFile, expected: &[u8]) -> Result<()> {
    let found = file.read(0, file.size()?.min(expected.len() as u64) as usize)?;
    match found.iter().zip(expected).take_while(|(a, b)| a == b).count() {
        same if same == expected.len() => Ok(()),
        same => Err(file.damaged(same as u64, "the header is not that of this store")),
    }
}

struct Walk<'a> {
    ledger: &'a Ledger,
    findings: &'a Findings<'a>,
    tip: Tip,
    commits: Vec<Arc<CommitInfo>>,
    /// The entries that hold the large records of the base.
    values: Vec<Arc<CommitInfo>>,
    /// Whether no entry has been missed so far.
    is_whole: bool,
}

impl Walk<'_> {
    fn read_log(&mut self, number: u64) -> Result<()> {
        let (ledger, end) = (self.ledger, self.ledger.tip.position);
        let (log, saved) = (ledger.generation.log(number)?, &ledger.epoch.manifest.tip);
        // Others may be writing, so what follows the ledger's tip is left alone.
        let is_growing = number == end.log && !ledger.is_damaged();
        let size = if is_growing { end.offset } else { log.file.size()? };
        let mut scan = Scan::of_durable(&log, ledger.generation.log_start, size);
        loop {
            let problem = match scan.step()? {
                Step::End(Ending::Clean) => break,
                Step::End(Ending::Damaged(problem)) => problem,
                Step::End(_) => "a commit is not whole".into(),
                Step::Entry(entry) => {
                    for &flaw in &entry.flaws {
                        self.findings.note(log.file.damaged(
                            flaw,
                            "a part of a large record does not match its checksum",
                        ))?;
                    }
                    if entry.frame.action == Action::Values {
                        self.values.push(Arc::new(entry.commit.clone()));
                    }
                    self.tip.apply(&entry, ledger.generation.log_start);
                    if self.is_whole && self.tip.position == saved.position && self.tip != *saved {
                        self.findings
                            .note(ledger.epoch.damaged("its branches differ from the log's"))?;
                    }
                    if let Action::Commit(_) = entry.frame.action {
                        self.commits.push(Arc::new(entry.commit));
                    } else if entry.commit.id != entry.commit.meta_sum() {
                        self.findings.note(ledger.wrong_sum(&entry.commit))?;
                    }
                    continue;
                }
            };
            self.is_whole = false;
            self.findings.note(log.file.damaged(scan.offset(), problem))?;
            scan.skip_damage()?;
        }
        // Otherwise the snapshot would be blamed for holding what the log has lost.
        let is_cut =
            if number < end.log { self.tip.position.log == number } else { size < end.offset };
        if self.is_whole && is_cut {
            self.is_whole = false;
            self.findings.note(log.file.damaged(size, "the log breaks off"))?;
        }
        if is_growing && ledger.ending != Ending::Clean {
            let warning = format!(
                "{} ends, at byte {}, in a commit that is not whole",
                log.file.path(),
                end.offset
            );
            self.findings.report.lock().warnings.push(warning);
        }
        Ok(())
    }
}

fn check_catalog(ledger: &Ledger, logged: &[Arc<CommitInfo>]) -> Result<()> {
    let by_start: HashMap<_, _> = logged.iter().filter_map(|c| Some((c.place?.start, c))).collect();
    let (catalog, manifest) = (ledger.epoch.catalog()?, &ledger.epoch.manifest);
    let heads = manifest.heads.iter().map(|head| Ok(Arc::clone(&head.commit)));
    for commit in catalog.commits(&ByteRange::default())?.chain(heads) {
        let commit = commit?;
        if commit.place.is_some_and(|place| by_start.get(&place.start) != Some(&&commit)) {
            return Err(ledger
                .epoch
                .damaged(format!("commit {:.12} differs from the log's", commit.id)));
        }
    }
    let targets = ledger.tip.refs.iter().map(|(_, _, target)| target);
    logged
        .iter()
        .map(|commit| commit.id)
        .chain(targets)
        .try_for_each(|id| ledger.known(id).map(drop))
}
