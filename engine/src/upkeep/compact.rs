//! Rewrites the snapshot without the segments that later merges have replaced.

use std::collections::{BTreeMap, BTreeSet};

use foldhash::HashMap;

use crate::format::pippin::Sum;
use crate::storage::error::Result;
use crate::storage::ledger::Ledger;
use crate::storage::log::RefKind;
use crate::storage::segment::{self, Effort, Output, Stack};
use crate::storage::snapshot::{CatalogEdit, Checkpoint, Manifest, SegmentRef, Snapshot};
use crate::storage::tables::Tables;
use crate::storage::writer::Writer;

/// A snapshot is compacted unasked when this much of it, and over half, could go.
const MIN_GARBAGE: u64 = 256 << 20;

/// Compacts if the writer's checkpoints have left the snapshot mostly garbage.
pub(crate) fn compact_if_due(writer: &mut Writer) -> Result<()> {
    let epoch = &writer.ledger.epoch;
    let size = epoch.snapshot.as_ref().map_or(0, Snapshot::len);
    let is_due = writer.has_checkpointed && epoch.manifest.garbage > MIN_GARBAGE.max(size / 2);
    if is_due { writer.after_commit(|writer| compact_with(writer, Effort::Quick)) } else { Ok(()) }
}

/// Keeps every checkpoint, so old states stay quick to reach, though through more layers.
pub(crate) fn compact(writer: &mut Writer) -> Result<()> {
    compact_with(writer, Effort::Thorough)
}

fn compact_with(writer: &mut Writer, effort: Effort) -> Result<()> {
    let heads = |ledger: &Ledger| ledger.tip.refs.of(RefKind::Branch).values().copied().collect();
    writer.checkpoint(&Vec::from_iter::<BTreeSet<Sum>>(heads(&writer.ledger)))?;
    writer.merge_small_packs(true)?;
    if writer.ledger.epoch.snapshot.is_none() {
        return Ok(());
    }
    let (ledger, listing) = (&writer.ledger, writer.context().list()?);
    let snapshot = ledger.create_snapshot(&listing, |output| {
        output.effort = effort;
        Compactor { ledger, output, copies: HashMap::default() }.run(&heads(ledger))
    })?;
    writer.switch_to(snapshot);
    writer.remove_superseded(&listing)
}

struct Compactor<'a, 'b> {
    ledger: &'a Ledger,
    output: &'a mut Output<'b>,
    /// Where the segments of the old file are in the new one.
    copies: HashMap<SegmentRef, SegmentRef>,
}

impl Compactor<'_, '_> {
    fn run(mut self, heads: &BTreeSet<Sum>) -> Result<Manifest> {
        let (ledger, catalog) = (self.ledger, self.ledger.epoch.catalog()?);
        let mut old = Vec::new();
        for checkpoint in catalog.checkpoints()? {
            old.push((ledger.commit(checkpoint.commit)?.number, checkpoint));
        }
        old.sort_by_key(|(number, _)| *number);

        let mut new = BTreeMap::new();
        for (_, checkpoint) in &old {
            new.insert(checkpoint.commit, self.chained(checkpoint, &new)?);
        }
        for (_, head) in old.iter().filter(|(_, checkpoint)| heads.contains(&checkpoint.commit)) {
            let stack = self.merged(head)?;
            new.entry(head.commit).and_modify(|checkpoint| checkpoint.stack = stack);
        }

        let mut edit = CatalogEdit::default();
        new.values().for_each(|checkpoint| edit.add_checkpoint(checkpoint));
        let extent = catalog.with(edit)?.0.write(self.output, true, &Tables::new())?;
        Ok(Manifest {
            catalog: vec![SegmentRef { in_base: false, extent }],
            heads: ledger.heads(|id| new.get(&id))?,
            garbage: 0,
            ..Manifest::clone(&ledger.epoch.manifest)
        })
    }

    fn copy(&mut self, segment: &SegmentRef) -> Result<SegmentRef> {
        if let Some(copy) = self.copy_of(segment) {
            return Ok(copy);
        }
        let extent = segment::copy(self.output, &*self.ledger.epoch.segment(segment)?)?;
        Ok(*self.copies.entry(*segment).or_insert(SegmentRef { in_base: false, extent }))
    }

    fn copy_of(&self, segment: &SegmentRef) -> Option<SegmentRef> {
        if segment.in_base { Some(*segment) } else { self.copies.get(segment).copied() }
    }

    /// A checkpoint as its parent's stack and its own changes, unless its own stack is to be kept.
    fn chained(
        &mut self,
        old: &Checkpoint,
        done: &BTreeMap<Sum, Checkpoint>,
    ) -> Result<Checkpoint> {
        let link = old.delta.and_then(|(parent, delta)| Some((done.get(&parent)?, delta)));
        let Some((parent, delta)) = link else {
            let stack =
                old.stack.iter().map(|segment| self.copy(segment)).collect::<Result<_>>()?;
            return Ok(Checkpoint { stack, depth: 0, delta: None, ..old.clone() });
        };
        let delta = delta.map(|delta| self.copy(&delta)).transpose()?;
        let stack = parent.stack.iter().copied().chain(delta).collect();
        Ok(Checkpoint { stack, delta: Some((parent.commit, delta)), ..old.clone() })
    }

    /// The stack of a branch's head: the lowest layers that are kept anyway, then the rest as one.
    fn merged(&mut self, head: &Checkpoint) -> Result<Vec<SegmentRef>> {
        let mut stack: Vec<_> = head.stack.iter().map_while(|layer| self.copy_of(layer)).collect();
        let state = self.ledger.saved_state(head.clone().into())?;
        let rest: Stack = state.stack.above(stack.len());
        if !rest.layers.is_empty() {
            let extent = rest.write(self.output, stack.is_empty(), state.tables()?)?;
            stack.push(SegmentRef { in_base: false, extent });
        }
        Ok(stack)
    }
}
