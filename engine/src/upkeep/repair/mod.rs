//! Makes a damaged store sound again, with as much as can be saved.

mod blobs;
mod remains;
mod salvage;
mod scraps;

use std::fmt;
use std::sync::Arc;

use super::verify::{Problem, verify};
use crate::format::pippin::Sum;
use crate::storage::context::Context;
use crate::storage::engine::{self, Engine};
use crate::storage::error::{Error, Result};
use crate::storage::ledger::{Ledger, Snapshots};
use crate::storage::log::{self, Action, Ending, Listing, Name, RefKind};
use crate::storage::turn::Turn;
use crate::storage::writer::Writer;

/// What [`Options::repair`](crate::Options::repair) found and did.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Repair {
    /// The damage that there was.
    pub found: Vec<Problem>,
    /// The names of the copies of damaged files, which pipbag never reads or removes.
    pub kept: Vec<String>,
    /// Each commit, record or move of a branch that is gone, in words.
    pub lost: Vec<String>,
}

impl Repair {
    /// Whether the store has everything that it had before the damage.
    pub fn is_lossless(&self) -> bool {
        self.lost.is_empty()
    }
}

impl fmt::Display for Repair {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.found.iter().try_for_each(|problem| writeln!(f, "found: {problem}"))?;
        self.kept.iter().try_for_each(|name| writeln!(f, "kept: {name}"))?;
        self.lost.iter().try_for_each(|loss| writeln!(f, "lost: {loss}"))?;
        f.write_str(match (self.found.is_empty(), self.is_lossless()) {
            (true, true) => "The store is sound.",
            (false, true) => "The store is repaired, and nothing was lost.",
            (_, false) => "The store is repaired, but for the losses above.",
        })
    }
}

/// `clone` supplies what the store itself has lost.
pub(crate) fn repair(context: &Arc<Context>, clone: Option<&Ledger>) -> Result<Repair> {
    // Taking the lock makes files, which a place that holds no store must be spared.
    let listing = context.list()?;
    if listing.names.is_empty() || listing.is_unfinished_clone() {
        engine::is_vacant(context, &listing)?;
        return Err(Error::NoStore { location: context.location.clone() });
    }
    let label = remains::label(context, &listing)?.1;
    if let Some(clone) = clone.filter(|clone| clone.generation.label.identity != label.identity) {
        let (ours, theirs) = (context.location.clone(), clone.context().location.clone());
        return Err(Error::Unrelated { ours, theirs });
    }
    let turn = Turn::take(context, label.salt, &Arc::default(), context.settings.lock_timeout)?;

    let listing = context.list()?;
    let found = match listing.current() {
        Some(_) => verify(context)?.problems,
        None => {
            let file = Name::Root(remains::label(context, &listing)?.0).path(&context.backend);
            vec![Problem { file, offset: 0, message: "the file is missing".into() }]
        }
    };
    let is_damaged =
        |name: &&Name| found.iter().any(|problem| problem.file == name.path(&context.backend));
    let damaged: Vec<Name> = listing.names.iter().filter(is_damaged).copied().collect();
    let is_snapshot = |file: &str| {
        damaged
            .iter()
            .any(|name| matches!(name, Name::Snapshot(..)) && name.path(&context.backend) == file)
    };
    let only_snapshots =
        found.iter().all(|problem| is_snapshot(&problem.file) || blobs::covers(problem));
    let mut repair = Repair { found, ..Repair::default() };

    let intact = match listing
        .current()
        .map(|_| Ledger::load(context, context.list()?, Snapshots::Ignore))
    {
        Some(Err(error)) if !error.is_damage() => return Err(error),
        loaded => loaded.and_then(Result::ok).filter(|ledger| !ledger.is_damaged()),
    };
    // What looks like a torn tail may be a commit that the clone has.
    let intact = intact.filter(|ledger| ledger.ending != Ending::Torn || clone.is_none());
    match intact {
        Some(ledger)
            if only_snapshots && (ledger.ending == Ending::Clean || turn.is_exclusive()) =>
        {
            set_snapshots_aside(&ledger, &listing, &damaged, &mut repair)?;
            drop(turn);
            let mut writer = Writer::begin(&Engine::open(Arc::clone(context), None)?)?;
            let heads: Vec<Sum> =
                writer.ledger.refs()?.of(RefKind::Branch).values().copied().collect();
            writer.racing(|writer| writer.checkpoint(&heads))?;
        }
        intact => {
            replace_generation(context, &listing, (intact, clone), &damaged, &mut repair)?;
            drop(turn);
        }
    }
    if !repair.found.is_empty() || clone.is_some() {
        let [kept, lost] = blobs::repair(context, clone)?;
        repair.kept.extend(kept);
        repair.lost.extend(lost);
    }
    Ok(repair)
}

/// The logs are sound, so the next checkpoint rebuilds whatever this removes.
fn set_snapshots_aside(
    ledger: &Ledger,
    listing: &Listing,
    damaged: &[Name],
    repair: &mut Repair,
) -> Result<()> {
    let (backend, generation) = (&ledger.context().backend, ledger.generation.number);
    if ledger.ending != Ending::Clean {
        let (log, offset) = (ledger.tip_log(), ledger.tip.position.offset);
        repair.kept.push(log::keep(backend, log, offset)?);
        repair.lost.push(format!("what follows byte {offset} of {log}: a commit that a crash cut off, or the last one if it has been damaged"));
    }
    for &name in damaged {
        repair.kept.push(log::keep(backend, name, 0)?);
    }
    if !damaged.is_empty() {
        // A name that is used again could be taken for the old file by a store that is open.
        Writer::detached(ledger.clone()).start_snapshot(listing)?;
        listing
            .snapshots(generation)
            .try_for_each(|number| Name::Snapshot(generation, number).remove(backend))?;
    }
    Ok(())
}

/// `intact` is what the logs give without a snapshot, if they can be read to their end.
fn replace_generation(
    context: &Arc<Context>,
    listing: &Listing,
    (intact, clone): (Option<Ledger>, Option<&Ledger>),
    damaged: &[Name],
    repair: &mut Repair,
) -> Result<()> {
    let mut remains = remains::Remains::read(context, listing, &repair.found)?;
    // Logs that reach as far as the snapshot overrule it. It may come from a copy of the store.
    if let Some(logged) = intact.filter(|logged| logged.tip.position >= remains.source.tip.position)
    {
        remains.refs = logged.tip.refs;
    }
    clone.map(|clone| remains.complete_from(clone)).transpose()?;
    let plan = salvage::plan(&remains, clone, &mut repair.lost)?;
    // After a loss, any file may hold what somebody wants to dig out.
    let old =
        listing.names.iter().filter(|name| name.generation() == remains.source.generation.number);
    for &name in old.filter(|name| damaged.contains(name) || !repair.lost.is_empty()) {
        repair.kept.push(log::keep(&context.backend, name, 0)?);
    }

    let number = listing.unused_generation();
    let generation = plan.write(context, (number, remains.source.format()), &remains.source)?;
    // Stores that are open follow this, having read past the damage before it happened.
    if let Some(end) = remains.end {
        let mut old = remains.source;
        old.tip.position = end;
        Writer::detached(old).append_marker(Action::NextGeneration(number))?;
    }
    generation.mark()?;
    generation.remove_predecessors(listing)
}
