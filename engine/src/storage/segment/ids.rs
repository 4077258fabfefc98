//! Element ids, and the hash table that leads from them to rows.
//!
//! An id, read as a fraction of the table, picks a page and a 24-bit fingerprint within it. A page
//! is a sorted list of little-endian words, each a fingerprint above a 40-bit address.

use sha2::{Digest, Sha256};

use super::block::Address;
use super::layout::{ADDRESS_BITS, FINGERPRINT_BITS};
use super::pages::MemoryPages;
use crate::storage::segment::prefetch;

const IDS_PER_PAGE: usize = 256;

/// Derives element ids from tables and keys, so that replicas agree on them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct IdHasher {
    /// Less than 64 only in tests of collisions.
    pub bits: u8,
}

impl IdHasher {
    #[inline]
    pub fn id(self, table: u32, key: &[u8]) -> u64 {
        let digest = Sha256::new().chain_update(table.to_be_bytes()).chain_update(key).finalize();
        let id = digest.first_chunk().map_or(0, |&start| u64::from_be_bytes(start));
        id & !u64::MAX.unbounded_shr(self.bits.into())
    }
}

/// The page and the fingerprint of an id.
#[inline]
pub(super) fn locate(id: u64, page_count: u64) -> (u64, u64) {
    let scaled = u128::from(id) * u128::from(page_count);
    ((scaled >> 64) as u64, scaled as u64 >> ADDRESS_BITS)
}

pub(super) fn build(rows: Vec<(u64, Address)>) -> MemoryPages {
    let page_count = rows.len().div_ceil(IDS_PER_PAGE) as u64;
    // A counting sort by page. Each page's start moves up to its end as the page fills.
    let mut ends = vec![0; page_count as usize];
    rows.iter().for_each(|&(id, _)| ends[locate(id, page_count).0 as usize] += 1);
    ends.iter_mut().fold(0, |start, count| start + std::mem::replace(count, start));
    let mut words = vec![0; rows.len()];
    for (id, address) in rows {
        let (page, fingerprint) = locate(id, page_count);
        words[ends[page as usize]] = fingerprint << ADDRESS_BITS | address;
        ends[page as usize] += 1;
    }
    let (mut pages, mut start) = (MemoryPages::default(), 0);
    for end in ends {
        let page = &mut words[std::mem::replace(&mut start, end)..end];
        page.sort_unstable();
        page.iter_mut().for_each(|word| *word = word.to_le());
        pages.push(&[], bytemuck::cast_slice(page));
    }
    pages
}

pub(super) fn fingerprints(page: &[u8]) -> impl Iterator<Item = u64> {
    page.as_chunks().0.iter().map(|&word| u64::from_le_bytes(word) >> ADDRESS_BITS)
}

/// The address of the row with this fingerprint that follows `skip` others, and whether more do.
#[inline]
pub(super) fn candidate(page: &[u8], fingerprint: u64, skip: usize) -> Option<(Address, bool)> {
    let (words, _) = page.as_chunks();
    let at = |slot: usize| words.get(slot).map(|&word| u64::from_le_bytes(word) >> ADDRESS_BITS);
    // Fingerprints are spread evenly, so this guess is off by a cache line or so. Asking for its
    // neighbours now lets the misses overlap.
    let mut slot = ((fingerprint * words.len() as u64) >> FINGERPRINT_BITS) as usize;
    prefetch::span(page, 8 * slot.saturating_sub(16), 8 * 33);
    while slot > 0 && at(slot - 1) >= Some(fingerprint) {
        slot -= 1;
    }
    while at(slot)? < fingerprint {
        slot += 1;
    }
    slot += skip;
    let address = u64::from_le_bytes(*words.get(slot)?) & ((1 << ADDRESS_BITS) - 1);
    (at(slot)? == fingerprint).then(|| (address, at(slot + 1) == Some(fingerprint)))
}

#[cfg(test)]
mod tests {
    use super::{build, candidate, locate};
    use crate::storage::segment::pages::Pages;

    /// Verifying a store rebuilds these pages and compares them, so their order is part of the format.
    #[test]
    fn rows_with_one_fingerprint_are_in_the_order_of_their_addresses() {
        let id = 0xabcd_ef00_0000_0000;
        let pages = Pages::Memory(build(vec![(id + 2, 5), (1, 6), (id + 1, 7), (id + 3, 3)]));
        let (page, (_, fingerprint)) = (pages.get(0).unwrap().unwrap(), locate(id, 1));
        let found = [0, 1, 2, 3].map(|skip| candidate(&page, fingerprint, skip));
        assert_eq!(found, [Some((3, true)), Some((5, true)), Some((7, false)), None]);
    }
}
