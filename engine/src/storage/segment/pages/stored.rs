//! Pages in a file, read through the cache.

use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

use super::cache::Slots;
use super::run::Run;
use super::{Fences, Page, PageRef, Source};
use crate::storage::error::Result;
use crate::types::schema::{self, wire};

/// How many pages one directory page describes.
pub(super) const GROUP: u64 = 256;

/// The most that is read ahead at once.
const MAX_RUN: u64 = 1 << 21;
/// A group is read whole once one of its pages in this many has been missed.
const WHOLE_AFTER: usize = 16;

#[derive(Debug)]
pub(in crate::storage::segment) struct StoredPages {
    source: Arc<Source>,
    count: u64,
    /// Describes the directory pages just as they describe the pages.
    top: Level<Arc<Level<Page>>>,
    /// Busy groups, while the cache has room to spare. They are quicker to load and to look into
    /// than single pages. They never count as used, so a full cache soon goes back to single pages.
    whole: Arc<Slots<Run>>,
}

/// Pages that lie one after another.
#[derive(Debug)]
struct Level<T> {
    /// Where each starts, and where the last one ends.
    offsets: Vec<u64>,
    fences: Fences,
    slots: Arc<Slots<T>>,
    misses: AtomicUsize,
}

impl<T: Send + Sync + 'static> Level<T> {
    fn read(input: &mut wire::Reader, count: u64) -> schema::Result<Self> {
        let mut end = input.u64()?;
        let (mut offsets, mut fences) = (vec![end], Fences::default());
        for _ in 0..count {
            end = end.saturating_add(input.u64()?);
            offsets.push(end);
            fences.push(input.bytes()?);
        }
        Ok(Self { slots: Slots::new(offsets.len() - 1), offsets, fences, misses: 0.into() })
    }

    fn span(&self, slots: Range<usize>) -> Range<u64> {
        self.offsets[slots.start]..self.offsets[slots.end]
    }

    fn size(&self, slots: Range<usize>) -> u64 {
        self.offsets[slots.end] - self.offsets[slots.start]
    }

    fn len(&self) -> usize {
        self.offsets.len() - 1
    }
}

#[inline]
fn split(number: u64) -> (usize, usize) {
    ((number / GROUP) as usize, (number % GROUP) as usize)
}

impl StoredPages {
    /// Reads the upper level of the directory from a segment's summary.
    pub fn read(source: &Arc<Source>, summary: &mut wire::Reader) -> schema::Result<Self> {
        let count = summary.u64()?;
        let top = Level::read(summary, count.div_ceil(GROUP))?;
        Ok(Self { source: Arc::clone(source), count, whole: Slots::new(top.len()), top })
    }

    #[inline]
    pub fn len(&self) -> u64 {
        self.count
    }

    #[inline]
    pub fn cached<T>(&self, number: u64, look: impl Fn(PageRef) -> T) -> Option<T> {
        let (group, slot) = split(number);
        let single = |group: &Arc<Level<Page>>| group.slots.with(slot, |it| look(it.borrowed()));
        let whole = self.whole.peek(group, |run| run.page(slot).map(&look));
        whole.or_else(|| self.top.slots.with(group, single))?
    }

    #[inline]
    pub fn with<T>(&self, number: u64, look: impl Fn(PageRef) -> T) -> Result<Option<T>> {
        if let Some(hit) = self.cached(number, &look) {
            return Ok(Some(hit));
        }
        let (_, pages) = self.run(number, number..number + 1, true)?;
        Ok(pages.first().map(Page::borrowed).map(look))
    }

    pub fn run(&self, number: u64, wanted: Range<u64>, keep: bool) -> Result<(u64, Vec<Page>)> {
        if number >= self.count {
            return Ok((number, Vec::new()));
        }
        let (group_number, slot) = split(number);
        let group = self.group(group_number)?;
        let base = number - slot as u64;
        let mut slots = wanted.start.saturating_sub(base) as usize
            ..(wanted.end - base).min(group.len() as u64) as usize;
        while slots.len() > 1 && group.size(slots.clone()) > MAX_RUN {
            if slots.end > slot + 1 { slots.end -= 1 } else { slots.start += 1 }
        }

        // Damage to a neighbour must not fail the page that was asked for.
        if keep
            && self.is_due_whole(&group, slots.len())
            && let Ok(Some(run)) = Run::read(&self.source, &group.offsets)
        {
            let (page, size) = (Vec::from_iter(run.page(slot).map(Page::owned)), run.heap_size());
            self.whole.fill(group_number, run, size, &self.source.cache);
            return Ok((number, page));
        }
        let (first, pages) = if slots.len() > 1
            && let Some(run) = Run::read(&self.source, &group.offsets[slots.start..=slots.end])?
        {
            (slots.start, run.pages().map(Page::owned).collect())
        } else {
            (slot, vec![self.source.page(group.span(slot..slot + 1))?])
        };
        for (slot, page) in (first..).zip(&pages).filter(|_| keep) {
            let cache = &self.source.cache;
            if self.source.is_remote() || group.slots.is_wanted(slot, page.len(), cache) {
                let alone = if pages.len() == 1 { page.clone() } else { page.copied() };
                group.slots.fill(slot, alone, page.len(), cache);
            }
        }
        Ok((base + first as u64, pages))
    }

    /// Notes that some of a group's pages were missed, and tells whether to read all of them.
    fn is_due_whole(&self, group: &Level<Page>, missed: usize) -> bool {
        if group.misses.fetch_add(missed, Relaxed) < group.len().div_ceil(WHOLE_AFTER) {
            return false;
        }
        let size = group.size(0..group.len());
        // Of threads that get here together, only one finds the count still standing.
        group.misses.swap(0, Relaxed) > 0
            && size <= MAX_RUN
            && !self.source.is_remote()
            && self.source.cache.has_plenty_for(size)
    }

    pub fn seek(&self, key: &[u8]) -> Result<u64> {
        if self.count == 0 {
            return Ok(0);
        }
        let group = self.top.fences.seek(key);
        let slot = match self.top.slots.with(group, |group| group.fences.seek(key)) {
            Some(slot) => slot,
            None => self.group(group)?.fences.seek(key),
        };
        Ok(group as u64 * GROUP + slot as u64)
    }

    pub fn for_each(&self, mut visit: impl FnMut(&[u8], &[u8]) -> Result<()>) -> Result<()> {
        let mut number = 0;
        while number < self.count {
            let group = self.group(split(number).0)?;
            for page in self.run(number, number..self.count, false)?.1 {
                visit(group.fences.get(split(number).1), &page)?;
                number += 1;
            }
        }
        Ok(())
    }

    fn group(&self, number: usize) -> Result<Arc<Level<Page>>> {
        if let Some(group) = self.top.slots.with(number, Arc::clone) {
            return Ok(group);
        }
        let span = self.top.span(number..number + 1);
        let bytes = self.source.page(span.clone())?;
        let count = (self.count - number as u64 * GROUP).min(GROUP);
        let group = Level::read(&mut wire::Reader::new(&bytes), count)
            .map_err(|_| self.source.damaged(span.start, "a directory is malformed"))?;
        let size = group.fences.heap_size() + group.len() * (8 + Slots::<Page>::SLOT_SIZE);
        let group = Arc::new(group);
        self.top.slots.fill(number, Arc::clone(&group), size, &self.source.cache);
        Ok(group)
    }
}
