//! What it takes to unpack the pages of one segment. A packed segment's summary starts with it.

use std::ops::Range;
use std::sync::OnceLock;

use crate::storage::compression::Dictionary;
use crate::storage::segment::packing::{MAX_DICTIONARY, Symbols};
use crate::types::schema::wire;

/// Every block rests on the dictionary, so damage to one copy must not lose them.
pub(super) const DICTIONARY_COPIES: u64 = 2;

#[derive(Debug)]
pub(super) struct Codebook {
    /// The size of the segment's rows in memory.
    pub size: u64,
    pub symbols: Option<Box<Symbols>>,
    /// Read when a page first needs it.
    pub dictionary: OnceLock<Dictionary>,
    pub dictionary_len: usize,
    /// The length of each copy. They are the segment's first pages.
    copy_len: u32,
}

pub(super) fn encode(size: u64, symbols: &[u8], dictionary: [u64; 2]) -> Vec<u8> {
    let mut out = Vec::new();
    wire::put_u64(&mut out, size);
    wire::put_bytes(&mut out, symbols);
    dictionary.into_iter().for_each(|len| wire::put_u64(&mut out, len));
    out
}

impl Codebook {
    pub fn read(input: &mut wire::Reader) -> Option<Self> {
        let size = input.u64().ok()?;
        let symbols = match input.bytes().ok()? {
            [] => None,
            table => Some(Box::new(Symbols::parse(table)?)),
        };
        let copy_len = input.u32().ok()?;
        let dictionary_len = input.usize().ok().filter(|&len| len <= MAX_DICTIONARY)?;
        Some(Self { size, symbols, dictionary: OnceLock::new(), dictionary_len, copy_len })
    }

    pub fn dictionary_span(&self, copy: u64) -> Range<u64> {
        let len = u64::from(self.copy_len);
        copy * len..(copy + 1) * len
    }
}
