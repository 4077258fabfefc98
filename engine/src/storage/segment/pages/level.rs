//! One level of a directory: pages that lie one after another.

use std::ops::Range;
use std::sync::atomic::AtomicUsize;
use std::sync::{Arc, OnceLock};

use super::cache::Slots;
use super::fences::Fences;
use super::page::Buffer;
use crate::types::schema::{self, wire};

/// How many pages one directory page describes.
pub(super) const GROUP: u64 = 256;

#[derive(Debug)]
pub(super) struct Level<T> {
    /// Where each page starts, and where the last one ends.
    bounds: Vec<Bound>,
    pub fences: Fences,
    pub slots: Arc<Slots<T>>,
    /// Bytes that were made from the pages. Few levels have any.
    derived: OnceLock<Arc<Slots<Buffer>>>,
    pub misses: AtomicUsize,
}

/// The place between two pages.
#[derive(Clone, Copy, Debug)]
pub(super) struct Bound {
    /// In the segment.
    pub stored: u64,
    /// As if the level's pages were all in one buffer.
    pub unpacked: u64,
}

impl<T: Send + Sync + 'static> Level<T> {
    pub fn read(input: &mut wire::Reader, count: u64, is_packed: bool) -> schema::Result<Self> {
        let mut end = Bound { stored: input.u64()?, unpacked: 0 };
        let (mut bounds, mut fences) = (vec![end], Fences::default());
        for _ in 0..count {
            let len = input.u64()?;
            end.stored = end.stored.saturating_add(len);
            end.unpacked = end.unpacked.saturating_add(if is_packed { input.u64()? } else { len });
            bounds.push(end);
            fences.push(input.bytes()?);
        }
        Ok(Self::new(bounds, fences))
    }

    /// A level of `count` pages that are not in the file.
    pub fn unplaced(count: usize) -> Self {
        Self::new(vec![Bound { stored: 0, unpacked: 0 }; count + 1], Fences::default())
    }

    fn new(bounds: Vec<Bound>, fences: Fences) -> Self {
        let slots = Slots::new(bounds.len() - 1);
        Self { bounds, fences, slots, derived: OnceLock::new(), misses: 0.into() }
    }

    pub fn bounds(&self, slots: Range<usize>) -> &[Bound] {
        &self.bounds[slots.start..=slots.end]
    }

    pub fn span(&self, slot: usize) -> Range<u64> {
        self.bounds[slot].stored..self.bounds[slot + 1].stored
    }

    pub fn unpacked_len(&self, slots: Range<usize>) -> u64 {
        self.bounds[slots.end].unpacked - self.bounds[slots.start].unpacked
    }

    /// The largest buffer that reading these pages takes.
    pub fn size(&self, slots: Range<usize>) -> u64 {
        let stored = self.bounds[slots.end].stored - self.bounds[slots.start].stored;
        stored.max(self.unpacked_len(slots))
    }

    pub fn len(&self) -> usize {
        self.bounds.len() - 1
    }

    pub fn derived(&self) -> &Arc<Slots<Buffer>> {
        self.derived.get_or_init(|| Slots::new(self.len()))
    }

    pub fn heap_size(&self) -> usize {
        self.fences.heap_size() + self.len() * (size_of::<Bound>() + Slots::<T>::SLOT_SIZE)
    }
}
