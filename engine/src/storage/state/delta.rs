//! Turns changes to rows into a Pippin commit's changes to elements.
//!
//! A commit states its size before its changes and may be larger than memory, so this takes two
//! passes: one that compares with the old state, and one that writes.

use std::collections::{BTreeMap, BTreeSet};

use super::{State, adjust, bucket};
use crate::format::pippin::{Change, ChangeKind, ChangeRef, Sum};
use crate::storage::error::Result;
use crate::storage::parallel;
use crate::storage::segment::{RawRow, Stack};
use crate::storage::snapshot::Counts;

/// What a delete takes in a plain log, and what any other change takes beyond its padded data.
const DELETE_LEN: u64 = 16;
const ELEMENT_OVERHEAD: u64 = 64;

/// How many rows, or bytes, are hashed on one thread while those before are written on another.
const MIN_BATCH_ROWS: usize = 256;
const MAX_BATCH_ROWS: usize = 4096;
const BATCH_BYTES: usize = 1 << 20;

#[derive(Debug)]
pub(crate) struct Delta {
    /// The rows that the changes apply to.
    pub base: Stack,
    pub changes: Stack,
    /// The sizes of the tables afterwards.
    pub counts: Counts,
    /// How many elements change, and how many bytes that takes in a plain log.
    pub count: u64,
    pub len: u64,
    /// The id of each row of `changes`, and what it does to that element if it acts alone.
    ids: Vec<u64>,
    kinds: Vec<Option<ChangeKind>>,
    /// The changes to elements that involve more than one key.
    crowded: Vec<Change>,
    /// The XOR of the sums of the elements that go.
    removed: Sum,
}

impl State {
    /// The rows of an element, and what it adds to the state's sum.
    pub fn element(&self, id: u64) -> Result<(Vec<RawRow>, Sum)> {
        let mut rows = self.stack.bucket(id)?;
        let sum = (!rows.is_empty()).then(|| Sum::of_element(id, &bucket::encode(&mut rows)));
        Ok((rows, sum.unwrap_or_default()))
    }
}

type Batch = Vec<(ChangeKind, u64, RawRow, Sum)>;

impl Delta {
    pub fn plan(base: &State, changes: Stack) -> Result<Self> {
        let delta = Self::plan_with(base, &changes, &BTreeSet::new())?;
        let mut ids = delta.ids.clone();
        parallel::sort_by(&mut ids, Ord::cmp);
        let shared: BTreeSet<u64> =
            ids.array_windows().filter(|[a, b]| a == b).map(|p| p[0]).collect();
        if shared.is_empty() { Ok(delta) } else { Self::plan_with(base, &changes, &shared) }
    }

    /// `shared` are the ids that several of the changed rows have.
    fn plan_with(base: &State, changes: &Stack, shared: &BTreeSet<u64>) -> Result<Self> {
        let mut delta = Self {
            base: base.stack.clone(),
            changes: changes.clone(),
            counts: base.counts.clone(),
            count: 0,
            len: 0,
            ids: Vec::new(),
            kinds: Vec::new(),
            crowded: Vec::new(),
            removed: Sum::default(),
        };
        let mut crowded = BTreeMap::<u64, Vec<RawRow>>::new();
        for row in changes.all() {
            let row = row?;
            let id = changes.hasher.id(row.table(), row.key());
            let olds = base.stack.bucket(id)?;
            let old = olds.iter().find(|old| old.place() == row.place());
            if row.is_live() != old.is_some() {
                adjust(&mut delta.counts, row.table(), if row.is_live() { 1 } else { -1 });
            }
            delta.ids.push(id);
            if olds.len() > usize::from(old.is_some()) || shared.contains(&id) {
                delta.kinds.push(None);
                crowded.entry(id).or_default().push(row);
            } else {
                let new = row.is_live().then(|| row.get().bytes);
                let kind = delta.note(id, old.map(|old| old.get().bytes), new);
                delta.kinds.push(kind);
            }
        }
        crowded.into_iter().try_for_each(|(id, rows)| delta.note_crowded(base, id, rows))?;
        Ok(delta)
    }

    fn note(&mut self, id: u64, old: Option<&[u8]>, new: Option<&[u8]>) -> Option<ChangeKind> {
        if old == new {
            return None;
        }
        self.count += 1;
        self.len +=
            new.map_or(DELETE_LEN, |new| ELEMENT_OVERHEAD + new.len().next_multiple_of(16) as u64);
        let Some(old) = old else { return Some(ChangeKind::Insert) };
        self.removed ^= Sum::of_element(id, old);
        Some(if new.is_some() { ChangeKind::Replace } else { ChangeKind::Delete })
    }

    fn note_crowded(&mut self, base: &State, id: u64, changed: Vec<RawRow>) -> Result<()> {
        let encode = |rows: &mut [RawRow]| (!rows.is_empty()).then(|| bucket::encode(rows));
        let mut rows = base.stack.bucket(id)?;
        let old = encode(&mut rows);
        rows.retain(|row| changed.iter().all(|new| new.place() != row.place()));
        rows.extend(changed.into_iter().filter(RawRow::is_live));
        let new = encode(&mut rows);
        if let Some(kind) = self.note(id, old.as_deref(), new.as_deref()) {
            self.crowded.push(match new {
                Some(data) => Change { kind, ..Change::insert(id, data) },
                None => Change::delete(id),
            });
        }
        Ok(())
    }

    pub fn is_crowded(&self) -> bool {
        !self.crowded.is_empty()
    }

    /// Passes each change to `write`, and returns how the XOR of all element sums changes.
    pub fn for_each(&self, mut write: impl FnMut(ChangeRef) -> Result<()>) -> Result<Sum> {
        let mut total = self.removed;
        let mut write = |change: ChangeRef| {
            total ^= change.sum;
            write(change)
        };
        for Change { kind, id, data, sum } in &self.crowded {
            write(ChangeRef { kind: *kind, id: *id, data, sum: *sum })?;
        }
        // Hashing overlaps with writing only from the second batch on.
        let batch_rows = (self.ids.len() / 3).clamp(MIN_BATCH_ROWS, MAX_BATCH_ROWS);
        let mut rows = self.changes.all().zip(self.ids.iter().zip(&self.kinds));
        // Rows that change nothing count too, since a batch keeps the buffers around its rows alive.
        let mut next_batch = || {
            let (mut batch, mut count, mut bytes) = (Batch::new(), 0, 0);
            while count < batch_rows
                && bytes < BATCH_BYTES
                && let Some((row, (&id, &kind))) = rows.next()
            {
                let row = row?;
                (count, bytes) = (count + 1, bytes + row.get().bytes.len());
                let Some(kind) = kind else { continue };
                let sum = row.is_live().then(|| Sum::of_element(id, row.get().bytes));
                batch.push((kind, id, row, sum.unwrap_or_default()));
            }
            Ok::<_, crate::storage::error::Error>((count > 0).then_some(batch))
        };
        let (mut current, mut left) = (next_batch()?, self.count as usize);
        while let Some(batch) = current {
            left = left.saturating_sub(batch.len());
            let write_batch = || {
                batch.iter().try_for_each(|&(kind, id, ref row, sum)| {
                    let data = if row.is_live() { row.get().bytes } else { &[] };
                    write(ChangeRef { kind, id, data, sum })
                })
            };
            let (written, next) = parallel::join(left, write_batch, &mut next_batch);
            current = written.and(next)?;
        }
        Ok(total)
    }

    /// How the XOR of all element sums changes.
    pub fn sum(&self) -> Result<Sum> {
        self.for_each(|_| Ok(()))
    }
}
