//! Numbered pages of bytes, each with a *fence*: a key that sorts at or before its contents.
//!
//! In a file each page is followed by a checksum, and a directory in two levels finds it. Whoever
//! reads pages never sees how they were [packed](super::packing).

mod cache;
mod codebook;
mod extent;
mod fences;
mod level;
mod output;
mod page;
mod run;
mod segment_output;
mod source;
mod stored;

use std::ops::Range;

pub(crate) use cache::Cache;
pub(crate) use extent::Extent;
#[cfg(test)]
pub(super) use extent::page_crc;
use fences::Fences;
pub(crate) use output::Output;
pub(super) use page::{Buffer, Page, PageRef};
pub(super) use segment_output::{Directory, Emit, SegmentOutput};
pub(crate) use source::Source;
pub(super) use source::damaged;
pub(super) use stored::StoredPages;

use crate::storage::error::Result;

#[derive(Debug)]
pub(super) enum Pages {
    Memory(MemoryPages),
    Stored(StoredPages),
}

#[derive(Debug, Default)]
pub(super) struct MemoryPages {
    fences: Fences,
    pages: Vec<Buffer>,
}

impl MemoryPages {
    pub fn push(&mut self, fence: &[u8], page: &[u8]) {
        self.fences.push(fence);
        self.pages.push(page.into());
    }

    pub fn len(&self) -> u64 {
        self.pages.len() as u64
    }

    pub fn bytes(&self) -> u64 {
        self.pages.iter().map(|page| page.len() as u64).sum()
    }
}

impl Pages {
    #[inline]
    pub fn len(&self) -> u64 {
        match self {
            Self::Memory(memory) => memory.len(),
            Self::Stored(stored) => stored.len(),
        }
    }

    /// Looks at a page, if there is one with this number.
    #[inline]
    pub fn with<T>(&self, number: u64, look: impl Fn(PageRef) -> T) -> Result<Option<T>> {
        match self {
            Self::Memory(_) => Ok(self.cached(number, look)),
            Self::Stored(stored) => stored.with(number, look),
        }
    }

    #[inline]
    pub fn get(&self, number: u64) -> Result<Option<Page>> {
        self.with(number, |page| page.owned())
    }

    /// Looks at a page, if that takes no reading.
    #[inline]
    pub fn cached<T>(&self, number: u64, look: impl Fn(PageRef) -> T) -> Option<T> {
        match self {
            Self::Memory(memory) => memory.pages.get(number as usize).map(Page::all_of).map(look),
            Self::Stored(stored) => stored.cached(number, look),
        }
    }

    /// The page `number` and those of `wanted` that one read can fetch with it, and the number of
    /// the first.
    pub fn run(&self, number: u64, wanted: Range<u64>, keep: bool) -> Result<(u64, Vec<Page>)> {
        match self {
            Self::Memory(_) => Ok((number, Vec::from_iter(self.get(number)?))),
            Self::Stored(stored) => stored.run(number, wanted, keep),
        }
    }

    /// Bytes that `make` derives from a page, which the cache may `keep` beside it.
    pub fn derived(
        &self,
        number: u64,
        keep: bool,
        make: impl FnOnce() -> Result<Buffer>,
    ) -> Result<Buffer> {
        match self {
            Self::Memory(_) => make(),
            Self::Stored(stored) => stored.derived(number, keep, make),
        }
    }

    /// The last page whose fence is at or before `key`, or else the first.
    pub fn seek(&self, key: &[u8]) -> Result<u64> {
        match self {
            Self::Memory(memory) => Ok(memory.fences.seek(key) as u64),
            Self::Stored(stored) => stored.seek(key),
        }
    }

    /// Passes each fence and page to `visit`, without filling the cache.
    pub fn for_each(&self, mut visit: impl FnMut(&[u8], &[u8]) -> Result<()>) -> Result<()> {
        match self {
            Self::Memory(MemoryPages { fences, pages }) => {
                pages.iter().enumerate().try_for_each(|(n, page)| visit(fences.get(n), page))
            }
            Self::Stored(stored) => stored.for_each(visit),
        }
    }

    pub fn fingerprint(&self) -> Result<u32> {
        fingerprint(|emit| self.for_each(emit)).map(|(crc, ())| crc)
    }
}

/// A checksum of every fence and page that `fill` emits, to compare pages that are kept in
/// different ways.
pub(super) fn fingerprint<T>(fill: impl FnOnce(&mut Emit) -> Result<T>) -> Result<(u32, T)> {
    let mut crc = crc32fast::Hasher::new();
    let filled = fill(&mut |fence, page| {
        crc.update(fence);
        crc.update(page);
        Ok(())
    })?;
    Ok((crc.finalize(), filled))
}
