//! Neighbouring pages, fetched by one read into one buffer.

use std::sync::Arc;

use super::extent::CRC_SIZE;
use super::level::Bound;
use super::{Buffer, Page, PageRef, Source};
use crate::storage::error::Result;
use crate::storage::segment::prefetch;

#[derive(Debug)]
pub(super) struct Run {
    buffer: Buffer,
    /// Where each page starts, and where one more would.
    starts: Box<[u32]>,
    /// What lies between two pages: a checksum, unless they were unpacked.
    gap: usize,
    /// The mean size of a page.
    stride: usize,
}

impl Run {
    /// Reads the pages between these bounds, which span less than 4 GiB both stored and unpacked.
    /// There is no run if any of them is damaged.
    pub fn read(source: &Source, bounds: &[Bound]) -> Result<Option<Self>> {
        let &[first, .., last] = bounds else { return Ok(None) };
        let bytes = source.read(first.stored..last.stored)?;
        let stored = |start: &Bound, end: &Bound| {
            &bytes[(start.stored - first.stored) as usize..(end.stored - first.stored) as usize]
        };
        let unpacked = |bound: &Bound| (bound.unpacked - first.unpacked) as usize;
        let mut pages = bounds.array_windows();
        let (is_sound, buffer, gap) = if source.is_packed() {
            let mut buffer = bytemuck::zeroed_arc_slice(unpacked(&last));
            let all = Arc::make_mut(&mut buffer);
            let is_sound = pages.all(|[start, end]| {
                let page = &mut all[unpacked(start)..unpacked(end)];
                source.unpack(start.stored, stored(start, end), page).is_ok()
            });
            (is_sound, buffer, 0)
        } else {
            let is_sound =
                pages.all(|[start, end]| source.check(start.stored, stored(start, end)).is_ok());
            (is_sound, bytes.buffer, CRC_SIZE as usize)
        };
        let starts = bounds.iter().map(|bound| unpacked(bound) as u32).collect();
        let stride = unpacked(&last) / (bounds.len() - 1);
        Ok(is_sound.then_some(Self { buffer, starts, gap, stride }))
    }

    #[inline]
    pub fn page(&self, number: usize) -> Option<PageRef<'_>> {
        // Even a near miss has the address translated while the true one is being loaded.
        prefetch::span(&self.buffer, number * self.stride + self.stride / 2, 1);
        let &[start, end] = self.starts.get(number..)?.first_chunk()?;
        Some(Page { buffer: &self.buffer, span: start as usize..end as usize - self.gap })
    }

    pub fn pages(&self) -> impl Iterator<Item = PageRef<'_>> {
        (0..).map_while(|number| self.page(number))
    }

    pub fn heap_size(&self) -> usize {
        self.buffer.len() + size_of_val(&*self.starts)
    }
}
