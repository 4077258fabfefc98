//! The ranges of a file that were last fetched or written.

use std::collections::VecDeque;
use std::{fmt, mem};

use bytes::Bytes;

const MAX_BYTES: usize = 16 << 20;
const MAX_EXTENTS: usize = 256;

/// Bytes never change, so nothing goes stale. The extents may overlap; the newest is at the front.
#[derive(Default)]
pub(super) struct Cache {
    extents: VecDeque<Extent>,
    bytes: usize,
}

struct Extent {
    start: u64,
    bytes: Bytes,
}

impl Extent {
    fn end(&self) -> u64 {
        self.start + self.bytes.len() as u64
    }
}

impl fmt::Debug for Cache {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} bytes in {} extents", self.bytes, self.extents.len())
    }
}

impl Cache {
    pub(super) fn insert(&mut self, start: u64, bytes: Bytes) {
        let new = Extent { start, bytes };
        // Each piece of a run supersedes the one before it.
        let mut extents = mem::take(&mut self.extents);
        extents.retain(|old| old.start < new.start || old.end() > new.end());
        extents.push_front(new);
        self.bytes = 0;
        for extent in extents.into_iter().take(MAX_EXTENTS) {
            if self.bytes + extent.bytes.len() <= MAX_BYTES {
                self.bytes += extent.bytes.len();
                self.extents.push_back(extent);
            }
        }
    }

    /// As many bytes from `offset` on as one extent has.
    pub(super) fn get(&mut self, offset: u64) -> Option<Bytes> {
        let found = self.extents.iter().position(|e| (e.start..e.end()).contains(&offset))?;
        let extent = self.extents.remove(found)?;
        let bytes = extent.bytes.slice((offset - extent.start) as usize..);
        self.extents.push_front(extent);
        Some(bytes)
    }

    /// The length of an extent that ends at `offset`, which suggests a sequential reader.
    pub(super) fn len_before(&self, offset: u64) -> Option<u64> {
        self.extents.iter().find(|e| e.end() == offset).map(|e| e.bytes.len() as u64)
    }
}
