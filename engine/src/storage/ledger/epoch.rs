//! What the ledgers between one checkpoint and the next share.

use std::collections::VecDeque;
use std::ops::RangeInclusive;
use std::sync::atomic::AtomicI64;
use std::sync::{Arc, OnceLock};

use foldhash::HashMap;
use parking_lot::{Mutex, RwLock};

use super::Generation;
use crate::backend::environment;
use crate::format::pippin::Sum;
use crate::storage::error::{Error, Result};
use crate::storage::log::{Found, Logs, Mark, ValueIndex};
use crate::storage::segment::Segment;
use crate::storage::snapshot::{Catalog, Known, Manifest, SegmentRef, Snapshot};
use crate::storage::state::State;

/// A merge among many devices asks for the states of their last few rounds. Those share all but
/// their top layers, whose size decides how many are kept.
const CACHED_STATES: RangeInclusive<usize> = 8..=256;
const CACHED_BYTES: u64 = 16 << 20;

#[derive(Debug)]
pub(crate) struct Epoch {
    pub snapshot: Option<Snapshot>,
    pub manifest: Arc<Manifest>,
    /// When the snapshot was last seen to be the newest.
    pub confirmed: AtomicI64,
    base: Option<Snapshot>,
    location: String,
    logs: Arc<Logs>,
    catalog: OnceLock<Catalog>,
    /// The manifest's heads, and the commits that follow it in the log.
    recent: RwLock<HashMap<Sum, Known>>,
    /// The large values of the entries that follow the manifest.
    recent_values: RwLock<HashMap<Mark, Found>>,
    states: Mutex<States>,
}

#[derive(Debug, Default)]
struct States {
    /// The most recently used first.
    queue: VecDeque<(Sum, Arc<State>)>,
    bytes: u64,
}

/// About what a state holds in memory that its parent does not.
fn own_bytes(state: &State) -> u64 {
    state.stack.layers[state.saved_layers()..].last().map_or(0, |layer| layer.size())
}

impl Epoch {
    pub fn new(generation: &Generation, snapshot: Option<Snapshot>) -> Arc<Self> {
        let manifest = match snapshot.as_ref().or(generation.base.as_ref()) {
            Some(snapshot) => Arc::clone(&snapshot.manifest),
            None => Arc::new(Manifest::empty(generation.first_tip())),
        };
        let heads = manifest.heads.iter().chain([&generation.root]);
        Arc::new(Self {
            recent: RwLock::new(heads.map(|known| (known.commit.id, known.clone())).collect()),
            snapshot,
            manifest,
            confirmed: environment::unix_time().into(),
            base: generation.base.clone(),
            location: generation.context.location.clone(),
            logs: Arc::clone(&generation.logs),
            catalog: OnceLock::new(),
            recent_values: RwLock::default(),
            states: Mutex::default(),
        })
    }

    pub fn segment(&self, segment: &SegmentRef) -> Result<Arc<Segment>> {
        let snapshot = if segment.in_base { &self.base } else { &self.snapshot };
        let snapshot = snapshot.as_ref();
        snapshot.ok_or_else(|| self.damaged("a segment's file is missing"))?.segment(segment.extent)
    }

    pub fn segments(&self, segments: &[SegmentRef]) -> Result<Vec<Arc<Segment>>> {
        segments.iter().map(|segment| self.segment(segment)).collect()
    }

    /// An error for a snapshot that contradicts itself or the log.
    pub fn damaged(&self, problem: impl ToString) -> Error {
        match self.snapshot.as_ref().or(self.base.as_ref()) {
            Some(snapshot) => snapshot.file.file.damaged(snapshot.len(), problem),
            None => Error::damaged(&self.location, 0, problem),
        }
    }

    pub fn catalog(&self) -> Result<&Catalog> {
        if let Some(catalog) = self.catalog.get() {
            return Ok(catalog);
        }
        let catalog = Catalog::new(self.segments(&self.manifest.catalog)?, &self.logs);
        Ok(self.catalog.get_or_init(|| catalog))
    }

    pub fn known(&self, id: Sum) -> Result<Option<Known>> {
        let recent = self.recent.read().get(&id).cloned();
        recent.map_or_else(|| self.catalog()?.get(id), |known| Ok(Some(known)))
    }

    pub fn recent(&self) -> Vec<Known> {
        self.recent.read().values().cloned().collect()
    }

    pub fn remember(&self, known: Known) {
        self.recent.write().entry(known.commit.id).or_insert(known);
    }

    pub fn recent_values(&self) -> Vec<(Mark, Found)> {
        self.recent_values.read().iter().map(|(mark, found)| (*mark, *found)).collect()
    }

    /// A later value takes the place of an earlier one, which may be why it was written.
    pub fn remember_values(&self, marks: &[(Mark, Found)]) {
        if !marks.is_empty() {
            self.recent_values.write().extend(marks.iter().copied());
        }
    }

    pub fn cached_state(&self, id: Sum) -> Option<Arc<State>> {
        let states = &mut self.states.lock().queue;
        let position = states.iter().position(|(cached, _)| *cached == id)?;
        let (_, state) = states.remove(position)?;
        states.push_front((id, Arc::clone(&state)));
        Some(state)
    }

    pub fn cache_state(&self, id: Sum, state: Arc<State>) {
        let mut states = self.states.lock();
        states.bytes += own_bytes(&state);
        states.queue.push_front((id, state));
        let mut evicted = Vec::new();
        while states.queue.len() > *CACHED_STATES.start()
            && (states.queue.len() > *CACHED_STATES.end() || states.bytes > CACHED_BYTES)
            && let Some((_, oldest)) = states.queue.pop_back()
        {
            states.bytes -= own_bytes(&oldest);
            evicted.push(oldest);
        }
        // Freeing a large state takes a while, and readers are waiting.
        drop(states);
        drop(evicted);
    }
}

impl ValueIndex for Epoch {
    fn find(&self, mark: Mark) -> Result<Option<Found>> {
        let recent = self.recent_values.read().get(&mark).copied();
        recent.map_or_else(|| self.catalog()?.value(mark), |found| Ok(Some(found)))
    }
}
