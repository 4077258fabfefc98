//! Pages in a file, read through the cache.

use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use super::cache::Slots;
use super::level::{GROUP, Level};
use super::run::Run;
use super::{Buffer, Page, PageRef, Source};
use crate::storage::error::Result;
use crate::storage::parallel;
use crate::types::schema::{self, wire};

/// The most that is read ahead at once.
const MAX_RUN: u64 = 1 << 21;
/// A group is read whole once one of its pages in this many has been missed.
const WHOLE_AFTER: usize = 16;
/// It is read and kept in halves, so that two threads can share the work.
const HALF: u64 = GROUP / 2;

#[derive(Debug)]
pub(in crate::storage::segment) struct StoredPages {
    source: Arc<Source>,
    count: u64,
    /// Describes the directory pages just as they describe the pages.
    top: Level<Arc<Level<Page>>>,
    /// The only directory page, if the summary held it.
    inline: Box<[u8]>,
    /// Busy groups, while the cache has room to spare. They are quicker to load and to look into
    /// than single pages. They never count as used, so a full cache soon goes back to single pages.
    whole: Arc<Slots<Run>>,
}

#[inline]
fn split(number: u64) -> (usize, usize) {
    ((number / GROUP) as usize, (number % GROUP) as usize)
}

impl StoredPages {
    /// Reads the upper level of the directory from a segment's summary.
    pub fn read(source: &Arc<Source>, summary: &mut wire::Reader) -> schema::Result<Self> {
        let count = summary.u64()?;
        let source = Arc::clone(source);
        let inline = if source.is_packed() && count > 0 { summary.bytes()? } else { &[] };
        let top = match inline {
            [] if count > 0 || !source.is_packed() => {
                Level::read(summary, count.div_ceil(GROUP), false)?
            }
            _ if count > GROUP => return Err(schema::Error::invalid("too many pages")),
            _ => Level::unplaced(count.div_ceil(GROUP) as usize),
        };
        let whole = Slots::new(count.div_ceil(HALF) as usize);
        Ok(Self { source, count, top, inline: inline.into(), whole })
    }

    #[inline]
    pub fn len(&self) -> u64 {
        self.count
    }

    #[inline]
    pub fn cached<T>(&self, number: u64, look: impl Fn(PageRef) -> T) -> Option<T> {
        let (group, slot) = split(number);
        let single = |group: &Arc<Level<Page>>| group.slots.with(slot, |it| look(it.borrowed()));
        let in_half = |run: &Run| run.page((number % HALF) as usize).map(&look);
        let whole = self.whole.peek((number / HALF) as usize, in_half);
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
        if keep && self.is_due_whole(&group, slots.len()) {
            self.read_whole(group_number, &group);
            if let Some(page) = self.cached(number, |page| page.owned()) {
                return Ok((number, vec![page]));
            }
        }
        let (first, pages) = if slots.len() > 1
            && let Some(run) = Run::read(&self.source, group.bounds(slots.clone()))?
        {
            (slots.start, run.pages().map(Page::owned).collect())
        } else {
            (
                slot,
                vec![self.source.unpacked(group.span(slot), group.unpacked_len(slot..slot + 1))?],
            )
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

    /// Leaves out a half that cannot be read.
    fn read_whole(&self, group_number: usize, group: &Level<Page>) {
        let read = |half: usize| {
            let slots = half * HALF as usize..group.len().min((half + 1) * HALF as usize);
            if !slots.is_empty()
                && let Ok(Some(run)) = Run::read(&self.source, group.bounds(slots))
            {
                let size = run.heap_size();
                self.whole.fill(2 * group_number + half, run, size, &self.source.cache);
            }
        };
        let second_size = group.size(group.len().min(HALF as usize)..group.len());
        parallel::join(second_size as usize / 512, || read(0), || read(1));
    }

    pub fn derived(
        &self,
        number: u64,
        keep: bool,
        make: impl FnOnce() -> Result<Buffer>,
    ) -> Result<Buffer> {
        let (group, slot) = split(number);
        let (slots, cache) = (Arc::clone(self.group(group)?.derived()), &self.source.cache);
        if let Some(hit) = slots.with(slot, Buffer::clone) {
            return Ok(hit);
        }
        let made = make()?;
        if keep && (self.source.is_remote() || slots.is_wanted(slot, made.len(), cache)) {
            slots.fill(slot, Buffer::clone(&made), made.len(), cache);
        }
        Ok(made)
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
        let span = self.top.span(number);
        let page = self.inline.is_empty().then(|| self.source.page(span.clone())).transpose()?;
        let mut input = wire::Reader::new(page.as_deref().unwrap_or(&self.inline));
        let count = (self.count - number as u64 * GROUP).min(GROUP);
        let group = Level::read(&mut input, count, self.source.is_packed())
            .map_err(|_| self.source.damaged(span.start, "a directory is malformed"))?;
        let (size, group) = (group.heap_size(), Arc::new(group));
        self.top.slots.fill(number, Arc::clone(&group), size, &self.source.cache);
        Ok(group)
    }
}
