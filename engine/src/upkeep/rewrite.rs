//! Writes a new generation from the commits of another. Cloning, pruning, upgrading and repair
//! all do that.

use std::collections::BTreeSet;
use std::sync::Arc;

use foldhash::HashSet;

use super::base::{self, Start};
use super::blobs;
use super::compact::compact_if_due;
use crate::format::pippin::Sum;
use crate::history;
use crate::storage::context::Context;
use crate::storage::error::{Error, Result};
use crate::storage::ledger::{Generation, Ledger};
use crate::storage::log::{Action, CommitInfo, Format, Label, Link, MAIN, RefKind, Refs};
use crate::storage::writer::Writer;
use crate::types::codec::ByteRange;

#[derive(Debug, Default)]
pub(super) struct Contents {
    pub starts: Vec<Start>,
    /// The other commits, parents first.
    pub commits: Vec<Arc<CommitInfo>>,
    /// The ancestors that are left out.
    pub pruned: Vec<Link>,
    pub refs: Refs,
    /// A clone, and those of the commits that are to be read from it.
    pub borrowed: Option<(Ledger, HashSet<Sum>)>,
    /// The files of blobs that go with the old generation.
    pub dropped_packs: BTreeSet<String>,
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
        let old = source.generation.label;
        // Only a clone or an upgrade may change how the log is written.
        let chosen = context.settings.is_plain.filter(|_| number == 0 || format != old.format);
        let is_plain = chosen.unwrap_or(old.format >= Format::V2 && !old.is_packed);
        let label = Label::generate(old.identity, format, is_plain, has_base)?;
        let mut generation = Generation::new(context, number, label)?;
        if !generation.create_log(0)? {
            return Err(Error::Raced);
        }
        if label.has_base {
            self.starts.sort_by_key(|(commit, _)| std::cmp::Reverse(commit.number));
            generation.base = Some(base::write(&generation, &self.starts, &self.pruned, source)?);
        }

        let generation = Arc::new(generation);
        let mut writer = Writer::detached(Ledger::at_snapshot(&generation, None));
        let lender = |commit: &CommitInfo| {
            self.borrowed.as_ref().filter(|(_, ids)| ids.contains(&commit.id))
        };
        for run in self.commits.chunk_by(|a, b| lender(a).is_some() == lender(b).is_some()) {
            history::receive(&mut writer, lender(&run[0]).map_or(source, |(clone, _)| clone), run)?;
        }
        let mut refs = self.refs.iter().peekable();
        while let Some((kind, name, target)) = refs.next() {
            // The last entry is synced, and vouches for all before it.
            writer.syncs_each = refs.peek().is_none();
            writer.move_ref(kind, name, Some(target))?;
        }
        if !self.commits.is_empty() {
            writer.checkpoint(self.refs.get(RefKind::Branch, MAIN).as_slice())?;
        }
        blobs::hand_over(
            source,
            (&generation, (&self.starts, &self.commits)),
            &self.dropped_packs,
        )?;
        compact_if_due(&mut writer).map(|()| generation)
    }
}

/// Removes a generation that never came into use.
pub(super) fn remove_generation(context: &Context, number: u64) -> Result<()> {
    let names = context.list()?.names.into_iter().rev();
    names
        .filter(|name| name.generation() == number)
        .try_for_each(|name| name.remove(&context.backend))
}
