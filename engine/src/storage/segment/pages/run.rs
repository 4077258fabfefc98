//! Neighbouring pages, fetched by one read into one buffer.

use super::source::CRC_SIZE;
use super::{Buffer, Page, PageRef, Source};
use crate::storage::error::Result;
use crate::storage::segment::prefetch;

#[derive(Debug)]
pub(super) struct Run {
    buffer: Buffer,
    /// Where each page starts, and where the last one's checksum ends.
    starts: Box<[u32]>,
    /// The mean size of a page.
    stride: usize,
}

impl Run {
    /// Reads the pages between these ascending offsets, which span less than 4 GiB. There is no run
    /// if any of them is damaged.
    pub fn read(source: &Source, offsets: &[u64]) -> Result<Option<Self>> {
        let &[first, .., last] = offsets else { return Ok(None) };
        let bytes = source.read(first..last)?;
        let starts: Box<[u32]> = offsets.iter().map(|offset| (offset - first) as u32).collect();
        let is_sound = starts.array_windows().all(|&[start, end]| {
            source.check(first + u64::from(start), &bytes[start as usize..end as usize]).is_ok()
        });
        let stride = bytes.len() / (starts.len() - 1);
        Ok(is_sound.then_some(Self { buffer: bytes.buffer, starts, stride }))
    }

    #[inline]
    pub fn page(&self, number: usize) -> Option<PageRef<'_>> {
        // Even a near miss has the address translated while the true one is being loaded.
        prefetch::span(&self.buffer, number * self.stride + self.stride / 2, 1);
        let &[start, end] = self.starts.get(number..)?.first_chunk()?;
        Some(Page { buffer: &self.buffer, span: start as usize..end as usize - CRC_SIZE as usize })
    }

    pub fn pages(&self) -> impl Iterator<Item = PageRef<'_>> {
        (0..).map_while(|number| self.page(number))
    }

    pub fn heap_size(&self) -> usize {
        self.buffer.len() + size_of_val(&*self.starts)
    }
}
