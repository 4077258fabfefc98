//! Pages in a file, read through the cache.

use std::ops::Range;
use std::sync::Arc;

use super::cache::Slots;
use super::{Fences, Page, Source};
use crate::error::Result;
use crate::schema::{self, wire};

/// How many pages one directory page describes.
pub(super) const GROUP: u64 = 256;

/// The most that is read ahead at once.
const MAX_RUN: u64 = 1 << 21;

#[derive(Debug)]
pub(in crate::segment) struct StoredPages {
    source: Arc<Source>,
    count: u64,
    /// Describes the directory pages just as they describe the pages.
    top: Level<Arc<Level<Page>>>,
}

/// Pages that lie one after another.
#[derive(Debug)]
struct Level<T> {
    /// Where each starts, and where the last one ends.
    offsets: Vec<u64>,
    fences: Fences,
    slots: Arc<Slots<T>>,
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
        Ok(Self { slots: Slots::new(offsets.len() - 1), offsets, fences })
    }

    fn span(&self, slots: Range<usize>) -> Range<u64> {
        self.offsets[slots.start]..self.offsets[slots.end]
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
        Ok(Self { source: Arc::clone(source), count, top })
    }

    #[inline]
    pub fn len(&self) -> u64 {
        self.count
    }

    #[inline]
    pub fn cached<T>(&self, number: u64, look: impl FnOnce(&Page) -> T) -> Option<T> {
        let (group, slot) = split(number);
        self.top.slots.with(group, |group| group.slots.with(slot, look))?
    }

    #[inline]
    pub fn with<T>(&self, number: u64, look: impl Fn(&Page) -> T) -> Result<Option<T>> {
        match self.cached(number, &look) {
            None => Ok(self.run(number, number..number + 1, true)?.1.first().map(look)),
            hit => Ok(hit),
        }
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
        let size = |slots: Range<usize>| group.offsets[slots.end] - group.offsets[slots.start];
        while slots.len() > 1 && size(slots.clone()) > MAX_RUN {
            if slots.end > slot + 1 { slots.end -= 1 } else { slots.start += 1 }
        }

        let span = group.span(slots.clone());
        let bytes = self.source.read(span.clone())?;
        let page = |slot: usize| {
            let Range { start, end } = group.span(slot..slot + 1);
            let bytes = &bytes[(start - span.start) as usize..(end - span.start) as usize];
            self.source.check(start, bytes).map(Page::from)
        };
        let Ok(pages) = slots.clone().map(page).collect::<Result<Vec<_>>>() else {
            // Damage to a neighbour must not fail the page that was asked for.
            return Ok((number, vec![page(slot)?]));
        };
        for (slot, page) in slots.clone().zip(&pages).filter(|_| keep) {
            group.slots.fill(slot, Page::clone(page), page.len(), &self.source.cache);
        }
        Ok((base + slots.start as u64, pages))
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
