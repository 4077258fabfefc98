//! Collects the workers' results in one transaction, and commits it.

use foldhash::{HashMap, HashSet};

use super::unused::remove_unused;
use super::worker::{Event, Failure};
use crate::graphs::tables::{
    ContentId, PartKey, StoredCatalog, StoredChunk, StoredPart, StoredPiece, parts_named,
};
use crate::graphs::{Dump, Error, Problem, ProblemKind, Result};
use crate::{CommitId, KeyRange, Store, Transaction, View};

/// What an import did. Lists are in order of name.
#[derive(Debug, Default)]
#[non_exhaustive]
pub struct Report {
    /// The commit, unless nothing changed.
    pub commit: Option<CommitId>,
    /// The dumps whose names are new to the branch.
    pub added: Vec<Dump>,
    /// The dumps that took the place of others with the same names.
    pub updated: Vec<Dump>,
    /// The names of the dumps that the branch already had.
    pub unchanged: Vec<String>,
    /// The names of the dumps that [`replace`](super::Import::replace) removed.
    pub removed: Vec<String>,
    /// How many files in folders were not dumps, or were given twice.
    pub skipped: usize,
    /// The inputs that are damaged or were left out.
    pub problems: Vec<Problem>,
}

pub(super) struct Landing<'a> {
    store: &'a Store,
    before: View,
    tx: Transaction,
    /// The parts put so far, by dump. Asking the transaction would make it index them.
    written: HashMap<String, Vec<PartKey>>,
    /// Likewise the lists of names.
    lists: HashSet<ContentId>,
    /// Whether a part has gone that may have been the last to need some shared record.
    may_leave_unused: bool,
    strict: bool,
    report: Report,
}

impl<'a> Landing<'a> {
    pub fn new(store: &'a Store, strict: bool, skipped: usize) -> Result<Self> {
        let tx = store.write()?;
        let report = Report { skipped, ..Report::default() };
        let (before, (written, lists)) = (tx.view()?, Default::default());
        Ok(Self { store, before, tx, written, lists, may_leave_unused: false, strict, report })
    }

    pub fn before(&self) -> &View {
        &self.before
    }

    pub fn note(&mut self, problem: Problem) -> Result<()> {
        if self.strict {
            return Err(Error::Strict(Box::new(problem)));
        }
        self.report.problems.push(problem);
        Ok(())
    }

    pub fn apply(&mut self, event: Event) -> Result<()> {
        match event {
            Event::WholePart(part) => {
                let (catalog, chunk) = *part;
                self.tx.put(&catalog)?;
                self.tx.put(&chunk)?;
                let key = (chunk.dump, chunk.part, chunk.digest);
                self.written.entry(catalog.dump).or_default().push(key);
                Ok(())
            }
            Event::Part(part) => {
                let (part, names) = *part;
                for list in names.iter().filter(|list| self.lists.insert(list.id)) {
                    self.tx.put(list)?;
                }
                self.tx.put(&part)?;
                let key = (part.dump.clone(), part.part, part.digest);
                self.written.entry(part.dump).or_default().push(key);
                Ok(())
            }
            Event::Piece(piece) => Ok(self.tx.put(&piece)?),
            Event::Done { input, outcome: Ok(dump), .. } => self.add(input, dump),
            Event::Done { name, input, outcome: Err(Failure::Input(kind)) } => {
                self.note(Problem { input, kind })?;
                self.sweep(&name, self.before.get::<Dump>(&name)?.as_ref())
            }
            Event::Done { outcome: Err(Failure::Import(error)), .. } => Err(error),
            Event::Done { outcome: Err(Failure::Abandoned), .. } => Ok(()),
        }
    }

    pub fn commit(mut self, replace: bool, message: Option<String>) -> Result<Report> {
        if replace {
            self.remove_others()?;
        }
        let Self { store, before, mut tx, mut report, may_leave_unused, .. } = self;
        if let Some(summary) = report.summary() {
            if may_leave_unused {
                remove_unused(&mut tx)?;
            }
            let commit = tx.commit_rebasing(message.unwrap_or(summary))?;
            report.commit = Some(commit);
            if let Some(&parent) = store.find_commit(commit)?.parents.first()
                && parent != before.commit_id()
            {
                report.note_overwritten(&store.at(parent)?)?;
            }
        }
        report.added.sort_by(|a, b| a.name.cmp(&b.name));
        report.updated.sort_by(|a, b| a.name.cmp(&b.name));
        report.unchanged.sort();
        report.problems.sort_by(|a, b| a.input.cmp(&b.input));
        Ok(report)
    }

    fn add(&mut self, input: String, dump: Dump) -> Result<()> {
        if let Some(damage) = dump.damage.clone() {
            self.note(Problem {
                input,
                kind: ProblemKind::CutShort { damage, graphs: dump.graphs },
            })?;
        }
        match self.before.get::<Dump>(&dump.name)? {
            Some(stored) if stored == dump => self.report.unchanged.push(dump.name),
            // A stream is known only once it has been packed, perhaps to other bytes than before.
            Some(stored) if stored.sha256 == dump.sha256 => {
                self.sweep(&dump.name, Some(&stored))?;
                self.report.unchanged.push(dump.name);
            }
            Some(_) => {
                self.tx.put(&dump)?;
                self.sweep(&dump.name, Some(&dump))?;
                self.report.updated.push(dump);
            }
            None => {
                self.tx.put(&dump)?;
                self.report.added.push(dump);
            }
        }
        Ok(())
    }

    /// Removes the parts under `name` that do not belong to `dump`.
    fn sweep(&mut self, name: &str, dump: Option<&Dump>) -> Result<()> {
        let written = self.written.remove(name).into_iter().flatten();
        for key in self.stored_parts(parts_named(name))?.into_iter().chain(written) {
            if !dump.is_some_and(|dump| dump.has_part(&key)) {
                self.remove_part(&key)?;
            }
        }
        Ok(())
    }

    fn remove_others(&mut self) -> Result<()> {
        let Report { added, updated, unchanged, .. } = &self.report;
        let written = added.iter().chain(updated).map(|dump| &dump.name);
        let kept: HashSet<String> = written.chain(unchanged).cloned().collect();
        if kept.is_empty() {
            return Ok(());
        }
        for name in self.before.keys::<Dump>(..)? {
            let name = name?;
            if !kept.contains(&name) {
                self.tx.remove::<Dump>(&name)?;
                self.report.removed.push(name);
            }
        }
        // A revert leaves shared records behind without a part.
        self.may_leave_unused |= !self.before.is_empty::<StoredPiece>()?;
        for key in self.stored_parts(..)? {
            if !kept.contains(&key.0) {
                self.remove_part(&key)?;
            }
        }
        Ok(())
    }

    /// The parts that the branch had, in either form.
    fn stored_parts(&self, keys: impl KeyRange<PartKey> + Clone) -> Result<Vec<PartKey>> {
        let whole = self.before.keys::<StoredCatalog>(keys.clone())?;
        Ok(whole.chain(self.before.keys::<StoredPart>(keys)?).collect::<Result<_, _>>()?)
    }

    fn remove_part(&mut self, key: &PartKey) -> Result<()> {
        self.may_leave_unused |= self.tx.remove::<StoredPart>(key)?;
        self.tx.remove::<StoredCatalog>(key)?;
        self.tx.remove::<StoredChunk>(key)?;
        Ok(())
    }
}

impl Report {
    /// A commit message, unless nothing changed.
    fn summary(&self) -> Option<String> {
        let written: Vec<_> = self.added.iter().chain(&self.updated).map(|d| &d.name).collect();
        let removed: Vec<_> = self.removed.iter().collect();
        let phrase = |names: &[&String]| match names {
            [] => None,
            [name] => Some(name.escape_debug().to_string()),
            names => Some(format!("{} dumps", names.len())),
        };
        match (phrase(&written), phrase(&removed)) {
            (Some(written), Some(removed)) => {
                Some(format!("Import {written} and remove {removed}"))
            }
            (Some(written), None) => Some(format!("Import {written}")),
            (None, removed) => removed.map(|removed| format!("Remove {removed}")),
        }
    }

    /// An import that landed first may have used one of the names that were new to this one.
    fn note_overwritten(&mut self, landed_on: &View) -> Result<()> {
        for dump in std::mem::take(&mut self.added) {
            match landed_on.get::<Dump>(&dump.name)? {
                Some(other) if other.sha256 != dump.sha256 => self.updated.push(dump),
                _ => self.added.push(dump),
            }
        }
        Ok(())
    }
}
