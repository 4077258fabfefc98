//! Writes a new generation from the commits of another. Cloning, pruning, upgrading and repair
//! all do that.

use std::sync::Arc;

use foldhash::HashSet;

use super::compact::compact_if_due;
use crate::format::pippin::Sum;
use crate::history::{self, Differences, Scope};
use crate::storage::context::Context;
use crate::storage::error::{Error, Result};
use crate::storage::ledger::{Generation, Ledger};
use crate::storage::log::{Action, CommitInfo, Format, Label, Link, MAIN, Name, RefKind, Refs};
use crate::storage::segment::{self, Output, RawRow, TOMBSTONE};
use crate::storage::snapshot::{
    Catalog, CatalogEdit, Checkpoint, Known, Manifest, SegmentRef, Snapshot,
};
use crate::storage::state::{Delta, State};
use crate::storage::tables::Tables;
use crate::storage::writer::Writer;
use crate::types::codec::ByteRange;

/// A commit whose first parent is left out, with its state.
pub(super) type Start = (Arc<CommitInfo>, Arc<State>);

#[derive(Debug, Default)]
pub(super) struct Contents {
    pub starts: Vec<Start>,
    /// The other commits, parents first.
    pub commits: Vec<Arc<CommitInfo>>,
    /// The ancestors that are left out.
    pub pruned: Vec<Link>,
    pub refs: Refs,
}

impl Contents {
    /// All that the branches and tags lead to, short of the commits that `is_dropped`.
    pub fn of(source: &Ledger, is_dropped: impl Fn(Sum) -> bool) -> Result<Self> {
        let heads = source.refs()?.iter().map(|(_, _, target)| target);
        let kept = history::reachable(heads, |id| {
            Ok(source.find(id)?.filter(|_| !is_dropped(id)).map(|commit| commit.link()))
        })?;
        let kept = kept.iter().map(|link| source.commit(link.id)).collect::<Result<_>>()?;
        Self::with(source, kept, is_dropped)
    }

    /// Every commit, whether or not a branch or tag leads to it.
    pub fn all(source: &Ledger) -> Result<Self> {
        let mut all = source.commits(&ByteRange::default())?;
        all.sort_by_key(|commit| (commit.number, commit.id));
        Self::with(source, all, |_| false)
    }

    fn with(
        source: &Ledger,
        kept: Vec<Arc<CommitInfo>>,
        is_dropped: impl Fn(Sum) -> bool,
    ) -> Result<Self> {
        let mut contents = Self { refs: source.refs()?.clone(), ..Self::default() };
        for commit in kept.into_iter().filter(|commit| commit.id != source.root()) {
            match commit.base() {
                Some(parent) if !is_dropped(parent) => contents.commits.push(commit),
                _ => contents.starts.push((Arc::clone(&commit), source.state(commit.id)?)),
            }
        }
        contents.keep_ancestry(source.root(), |id| source.link(id)).map(|()| contents)
    }

    /// Keeps the links of the ancestors that are left out, so that merges find their true base.
    pub fn keep_ancestry(
        &mut self,
        root: Sum,
        link: impl Fn(Sum) -> Result<Option<Link>>,
    ) -> Result<()> {
        let kept = || self.starts.iter().map(|(commit, _)| commit).chain(&self.commits);
        let held: HashSet<Sum> = kept().map(|commit| commit.id).chain([root]).collect();
        let parents = kept().flat_map(|commit| commit.parents.iter().copied());
        self.pruned =
            history::reachable(parents, |id| if held.contains(&id) { Ok(None) } else { link(id) })?;
        Ok(())
    }

    /// Replaces the writer's generation by one with these contents.
    pub fn replace(self, writer: &mut Writer, format: Format) -> Result<()> {
        let (old, context) = (writer.ledger.clone(), writer.context().clone());
        let number = context.list()?.unused_generation();
        let generation = self.write(&context, (number, format), &old)?;
        // This one append decides, and fails if anyone has committed meanwhile.
        match writer.append_marker(Action::NextGeneration(number)) {
            Err(Error::Raced) => return remove_generation(&context, number).and(Err(Error::Raced)),
            result => result?,
        }
        generation.mark()?;
        writer.adopt(old.reload()?)?;
        generation.remove_predecessors(&context.list()?)
    }

    /// Writes the generation, durably. Nobody opens it until it is marked, or a log points to it.
    pub fn write(
        mut self,
        context: &Arc<Context>,
        (number, format): (u64, Format),
        source: &Ledger,
    ) -> Result<Arc<Generation>> {
        self.starts.iter().try_for_each(|(_, state)| context.check_format(format, &state.stack))?;
        let has_base = !self.starts.is_empty() || !self.pruned.is_empty();
        let label = Label::generate(source.generation.label.identity, format, has_base)?;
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
                generation.packing(),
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
        self.pruned.iter().for_each(|link| edit.add_pruned(link));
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

/// Removes a generation that never came into use.
pub(super) fn remove_generation(context: &Context, number: u64) -> Result<()> {
    let names = context.list()?.names.into_iter().rev();
    names
        .filter(|name| name.generation() == number)
        .try_for_each(|name| name.remove(&context.backend))
}
