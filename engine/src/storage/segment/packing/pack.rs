//! Chooses each page's shape and code.

use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;

use super::form::{self, Code, MAX_PAGE, Shape};
use super::settings::Effort;
use super::symbols::SymbolEncoder;
use super::{id_bits, slim};
use crate::storage::compression::{self, DictionaryCompressor};
use crate::storage::parallel;

const QUICK_LEVEL: i32 = 1;
/// Level 9 takes half as long again, and saves a hundredth.
const THOROUGH_LEVEL: i32 = 6;

/// Fewer bytes of blocks than these do not repay training symbols, or storing a dictionary.
const MIN_FOR_SYMBOLS: usize = 128 << 10;
const MIN_FOR_DICTIONARY: usize = 512 << 10;
pub(in crate::storage::segment) const MAX_DICTIONARY: usize = 32 << 10;
/// How much of one block goes into a dictionary.
const EXCERPT: usize = 256;

/// This many pages go to one thread, and the first block among them chooses the code for all.
const PIECE: usize = 32;

/// Packs the pages of one segment.
pub(in crate::storage::segment) struct Packer {
    level: i32,
    symbols: Option<SymbolEncoder>,
    has_used_symbols: AtomicBool,
    dictionary: Option<DictionaryCompressor>,
}

impl Packer {
    pub fn new(effort: Effort) -> Self {
        let level = if effort == Effort::Quick { QUICK_LEVEL } else { THOROUGH_LEVEL };
        Self { level, symbols: None, has_used_symbols: false.into(), dictionary: None }
    }

    /// Learns from a segment's first blocks. Returns the dictionary, if it has made one.
    pub fn train(&mut self, blocks: &[&[u8]]) -> Option<Vec<u8>> {
        let samples = Vec::from_iter(blocks.iter().filter_map(|block| slim::pack(block)));
        let size: usize = samples.iter().map(Vec::len).sum();
        if size >= MIN_FOR_SYMBOLS {
            self.symbols = Some(SymbolEncoder::train(samples.iter().map(Vec::as_slice).collect()));
        }
        if self.level == QUICK_LEVEL
            || size < MIN_FOR_DICTIONARY
            || self.suits_symbols(&samples[samples.len() / 2])
        {
            return None;
        }
        // The zero keeps zstd from taking the start for a header.
        let mut dictionary = vec![0];
        for sample in samples.iter().step_by((samples.len() * EXCERPT / MAX_DICTIONARY).max(1)) {
            dictionary.extend_from_slice(&sample[sample.len().saturating_sub(EXCERPT)..]);
        }
        dictionary.truncate(MAX_DICTIONARY);
        self.dictionary = Some(DictionaryCompressor::new(&dictionary, self.level)?);
        Some(dictionary)
    }

    /// The table of symbols, or nothing if no page needs it.
    pub fn symbols(&self) -> Vec<u8> {
        let used = self.symbols.as_ref().filter(|_| self.has_used_symbols.load(Relaxed));
        used.map(SymbolEncoder::table).unwrap_or_default()
    }

    /// Packs pages that could all have this shape, on several threads if they are many.
    pub fn pack(&self, shape: Shape, pages: &[&[u8]]) -> Vec<Vec<u8>> {
        let (piece, rest) = pages.split_at(pages.len().min(PIECE));
        if rest.is_empty() {
            return self.pack_piece(shape, piece);
        }
        let rows = piece.iter().map(|page| page.len() / 256).sum();
        let (rest, mut packed) =
            parallel::join(rows, || self.pack(shape, rest), || self.pack_piece(shape, piece));
        packed.extend(rest);
        packed
    }

    fn pack_piece(&self, shape: Shape, pages: &[&[u8]]) -> Vec<Vec<u8>> {
        let mut suits_symbols = None;
        let pack = |page: &&[u8]| {
            if shape == Shape::Ids
                && let Some(bits) = id_bits::pack(page)
            {
                return form::join(Shape::Ids, Code::None, &bits);
            }
            let Some(slim) = (shape == Shape::Rows).then(|| slim::pack(page)).flatten() else {
                return choose(Shape::Bytes, page, self.zstd(page, shape == Shape::Rows));
            };
            let coded = match *suits_symbols.get_or_insert_with(|| self.suits_symbols(&slim)) {
                true => self.with_symbols(&slim),
                false => self.zstd(&slim, true),
            };
            choose(Shape::Rows, &slim, coded)
        };
        pages.iter().map(pack).collect()
    }

    /// Symbols decode three times as fast as zstd, which is worth an eighth more bytes.
    fn suits_symbols(&self, slim: &[u8]) -> bool {
        let Some(symbols) = &self.symbols else { return false };
        let zstd = self.zstd(slim, true);
        zstd.is_some_and(|(_, zstd)| symbols.encode(slim).len() <= zstd.len() + zstd.len() / 8)
    }

    fn with_symbols(&self, slim: &[u8]) -> Option<(Code, Vec<u8>)> {
        self.has_used_symbols.store(true, Relaxed);
        Some((Code::Symbols, self.symbols.as_ref()?.encode(slim)))
    }

    fn zstd(&self, bytes: &[u8], is_block: bool) -> Option<(Code, Vec<u8>)> {
        match &self.dictionary {
            _ if bytes.len() > MAX_PAGE => None,
            Some(it) if is_block => Some((Code::ZstdWithDictionary, it.compress(bytes)?)),
            _ => Some((Code::Zstd, compression::compress(bytes, self.level)?)),
        }
    }
}

/// A code must save enough to be worth decoding.
fn choose(shape: Shape, shaped: &[u8], coded: Option<(Code, Vec<u8>)>) -> Vec<u8> {
    match coded.filter(|(_, coded)| coded.len() < shaped.len() - shaped.len() / 32) {
        Some((code, coded)) => form::join(shape, code, &coded),
        None => form::join(shape, Code::None, shaped),
    }
}
