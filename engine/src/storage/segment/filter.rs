//! A Bloom filter over a segment's id table.
//!
//! Most lookups in an upper layer find nothing, and the filter says so from one word that tends to
//! be in the processor's cache. It is built in memory, once enough lookups have missed to pay for it.

use std::sync::OnceLock;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

use super::ids;
use super::pages::Pages;
use crate::storage::error::Result;

/// That makes two bytes a row, and lets about one miss in a hundred through.
const WORDS_PER_PAGE: u64 = 64;
/// Filters are outside the cache, so those of the largest segments are never built.
const MAX_PAGES: u64 = 1 << 14;
const MISSES_PER_PAGE: u64 = 8;

#[derive(Debug, Default)]
pub(super) struct Filter {
    words: OnceLock<Vec<u64>>,
    misses: AtomicU64,
}

/// The word and the three bits that stand for a fingerprint.
#[inline]
fn bits(page: u64, fingerprint: u64) -> (usize, u64) {
    let bit = |part: u32| 1 << (fingerprint >> (6 * part) & 63);
    ((page * WORDS_PER_PAGE + (fingerprint >> 18)) as usize, bit(0) | bit(1) | bit(2))
}

impl Filter {
    #[inline]
    pub fn excludes(&self, page: u64, fingerprint: u64) -> bool {
        let (word, bits) = bits(page, fingerprint);
        self.words.get().and_then(|words| words.get(word)).is_some_and(|word| word & bits != bits)
    }

    pub fn note_miss(&self, ids: &Pages) -> Result<()> {
        if self.words.get().is_some()
            || ids.len() > MAX_PAGES
            || self.misses.fetch_add(1, Relaxed) != MISSES_PER_PAGE * ids.len()
        {
            return Ok(());
        }
        let (mut words, mut number) = (vec![0; (ids.len() * WORDS_PER_PAGE) as usize], 0);
        ids.for_each(|_, page| {
            for (word, bits) in ids::fingerprints(page).map(|fingerprint| bits(number, fingerprint))
            {
                words[word] |= bits;
            }
            number += 1;
            Ok(())
        })?;
        self.words.get_or_init(|| words);
        Ok(())
    }
}
