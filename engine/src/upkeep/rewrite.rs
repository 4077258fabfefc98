//! Writes a new generation from the commits of another. Cloning, pruning and repair all do that.

use std::sync::Arc;

use super::compact::compact_if_due;
use crate::format::pippin::Sum;
use crate::history::{self, Differences, Scope};
use crate::storage::context::Context;
use crate::storage::engine::is_vacant;
use crate::storage::error::{Error, Result};
use crate::storage::ledger::{Generation, Ledger};
use crate::storage::log::{CommitInfo, Label, MAIN, Name, RefKind, Refs};
use crate::storage::segment::{self, Output, RawRow, TOMBSTONE};
use crate::storage::snapshot::{
    Catalog, CatalogEdit, Checkpoint, Known, Manifest, SegmentRef, Snapshot,
};
use crate::storage::state::{Delta, State};
use crate::storage::tables::Tables;
use crate::storage::turn::Turn;
use crate::storage::writer::Writer;

/// A commit whose first parent is left out, with its state.
pub(super) type Start = (Arc<CommitInfo>, Arc<State>);

#[derive(Debug, Default)]
pub(super) struct Contents {
    pub starts: Vec<Start>,
    /// The other commits, parents first.
    pub commits: Vec<Arc<CommitInfo>>,
    pub refs: Refs,
}

impl Contents {
    /// All that the branches and tags lead to, short of the commits that `is_dropped`.
    pub fn of(source: &Ledger, is_dropped: impl Fn(Sum) -> bool) -> Result<Self> {
        let refs = source.refs()?.clone();
        let heads = refs.iter().map(|(_, _, target)| target);
        let kept =
            history::reachable(source, heads, |id| Ok(id == source.root() || is_dropped(id)))?;
        let mut contents = Self::default();
        for commit in kept {
            match commit.base() {
                Some(parent) if !is_dropped(parent) => contents.commits.push(commit),
                _ => contents.starts.push((Arc::clone(&commit), source.state(commit.id)?)),
            }
        }
        Ok(Self { refs, ..contents })
    }

    /// Writes the generation, durably. Nobody opens it until it is marked, or a log points to it.
    pub fn write(
        mut self,
        context: &Arc<Context>,
        number: u64,
        source: &Ledger,
    ) -> Result<Arc<Generation>> {
        let Label { identity, format, .. } = source.generation.label;
        let label = Label::generate(identity, format, !self.starts.is_empty())?;
        let mut generation = Generation::new(context, number, label)?;
        if !generation.create_log(0)? {
            return Err(Error::Raced);
        }
        if label.has_base {
            self.starts.sort_by_key(|(commit, _)| std::cmp::Reverse(commit.number));
            let fill = |output: &mut Output| self.write_base(output, &generation, source);
            let base = Snapshot::create(
                &context.backend,
                Name::Base(number),
                label.salt,
                &context.cache,
                fill,
            )?;
            generation.base = Some(base);
        }

        let generation = Arc::new(generation);
        let mut writer = Writer::detached(Ledger::at_snapshot(&generation, None));
        history::receive(&mut writer, source, &self.commits)?;
        let mut refs = self.refs.iter().peekable();
        while let Some((kind, name, target)) = refs.next() {
            // The last entry is synced, and vouches for all before it.
            writer.syncs_each = refs.peek().is_none();
            writer.move_ref(kind, name, Some(target))?;
        }
        if !self.commits.is_empty() {
            writer.checkpoint(self.refs.get(RefKind::Branch, MAIN).as_slice())?;
        }
        compact_if_due(&mut writer).map(|()| generation)
    }

    /// The newest start is written whole, and each other as its differences from that.
    fn write_base(
        &self,
        output: &mut Output,
        generation: &Generation,
        source: &Ledger,
    ) -> Result<Manifest> {
        let (mut edit, mut heads, hasher) =
            (CatalogEdit::default(), Vec::new(), generation.hasher());
        let mut whole: Option<(SegmentRef, &Arc<State>)> = None;
        for (commit, state) in &self.starts {
            let counts = check_contents(source, commit, state)?.counts;
            let extent = match whole {
                None => segment::write(output, state.stack.all().live(), hasher, state.tables()?)?,
                Some((_, whole)) => {
                    segment::write(output, overlay(whole, state)?, hasher, state.tables()?)?
                }
            };
            let segment = SegmentRef { in_base: true, extent };
            let stack = whole.iter().map(|(whole, _)| *whole).chain([segment]).collect();
            let checkpoint = Checkpoint { commit: commit.id, stack, counts, depth: 0, delta: None };
            let commit = Arc::new(CommitInfo { place: None, ..CommitInfo::clone(commit) });
            edit.add_checkpoint(&checkpoint);
            let known = Known { commit, backlog: 0, checkpoint: Some(Arc::new(checkpoint)) };
            edit.add_commit(&known);
            if whole.is_none() {
                whole = Some((segment, state));
                heads.push(known);
            }
        }
        let extent = Catalog::new(Vec::new()).with(edit)?.0.write(output, true, &Tables::new())?;
        let catalog = vec![SegmentRef { in_base: true, extent }];
        Ok(Manifest { catalog, heads, ..Manifest::empty(generation.first_tip()) })
    }
}

/// Fails unless the rows of a state give the commit's sum. Returns them as changes to nothing.
pub(super) fn check_contents(ledger: &Ledger, commit: &CommitInfo, state: &State) -> Result<Delta> {
    let all = Delta::plan(&State::empty(state.stack.hasher), state.stack.clone())?;
    if all.sum()? == commit.content_sum() { Ok(all) } else { Err(ledger.wrong_sum(commit)) }
}

/// The rows and tombstones that turn one state into another.
fn overlay(from: &Arc<State>, to: &Arc<State>) -> Result<impl Iterator<Item = Result<RawRow>>> {
    let mut differences = Differences::by_scan([from, to].map(Arc::clone), Scope::Everything)?;
    let tombstone = |old: RawRow| {
        let mut row = Vec::new();
        segment::put_row(&mut row, old.table(), TOMBSTONE, old.key(), &[]);
        RawRow::copy_of(&row)
    };
    Ok(std::iter::from_fn(move || {
        differences
            .next_pair()
            .map(|pair| pair.and_then(|(old, new)| new.or_else(|| tombstone(old?))))
            .transpose()
    }))
}

/// Makes a store with the branches and tags of `source`, in a place that is empty or holds only an
/// interrupted clone.
pub(crate) fn clone(context: &Arc<Context>, source: &Ledger) -> Result<()> {
    context.check_writable()?;
    let (backend, marker) = (&context.backend, Name::Cloning(0));
    let exists = || Error::StoreExists { location: context.location.clone() };
    let list = || match context.list()? {
        listing if listing.is_unfinished_clone() => Ok(listing),
        listing if listing.names.is_empty() => is_vacant(context, &listing).map(|_| listing),
        _ => Err(exists()),
    };
    // Taking the lock makes files, which a place that holds other things must be spared.
    list()?;
    let salt = source.generation.label.salt;
    let turn = Turn::take(context, salt, &Arc::default(), context.settings.lock_timeout)?;
    let listing = list()?;
    if listing.is_unfinished_clone() && turn.is_exclusive() {
        let mut leftovers = listing.names.iter().filter(|&&name| name != marker);
        leftovers.try_for_each(|name| name.remove(backend))?;
    } else if !marker.create(backend, &[])? {
        // Without a lock, there is no telling whether its maker is still at work.
        return is_vacant(context, &context.list()?).and(Err(exists()));
    }
    match Contents::of(source, |_| false).and_then(|contents| contents.write(context, 0, source)) {
        Ok(generation) => generation.mark().and_then(|()| marker.remove(backend)),
        Err(Error::Raced) => marker.remove(backend).and(Err(exists())),
        Err(error) => {
            // Half a clone would only take up space.
            let _ = remove_generation(context, 0);
            Err(error)
        }
    }
}

/// Removes a generation that never came into use.
pub(super) fn remove_generation(context: &Context, number: u64) -> Result<()> {
    let names = context.list()?.names.into_iter().rev();
    names
        .filter(|name| name.generation() == number)
        .try_for_each(|name| name.remove(&context.backend))
}
