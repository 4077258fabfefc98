//! FSST: each byte of a page stands for a symbol of up to eight bytes.
//!
//! It finds no long repeats, but decodes several times as fast as zstd. The crate's decoder panics
//! on damaged input, so only its encoder is used.

/// The code that is followed by a byte which stands for itself.
const ESCAPE: u8 = 255;
const WORD: usize = 8;

/// A page decodes to less than this.
pub(super) const MAX_DECODED: usize = 1 << 13;

/// Symbols are copied as whole words, so the last may reach past the end.
pub(super) type Scratch = [u8; MAX_DECODED + WORD];

#[derive(Debug)]
pub(in crate::storage::segment) struct Symbols {
    words: [[u8; WORD]; 256],
    lens: [u8; 256],
}

impl Symbols {
    /// Reads each symbol after a byte for its length.
    pub fn parse(mut table: &[u8]) -> Option<Self> {
        let mut symbols = Self { words: [[0; WORD]; 256], lens: [0; 256] };
        for code in 0..usize::from(ESCAPE) {
            let Some((&len, rest)) = table.split_first() else { break };
            let symbol = rest.get(..len.into())?;
            symbols.words[code].get_mut(..symbol.len())?.copy_from_slice(symbol);
            (symbols.lens[code], table) = (len, &rest[symbol.len()..]);
        }
        table.is_empty().then_some(symbols)
    }

    pub fn decode<'a>(&self, codes: &[u8], scratch: &'a mut Scratch) -> Option<&'a [u8]> {
        // Wrapping around spares each symbol a check. The length is checked once, at the end.
        let mut put = |len: usize, word: [u8; WORD]| {
            scratch[len % MAX_DECODED..][..WORD].copy_from_slice(&word);
        };
        let (mut codes, mut len) = (codes.iter(), 0);
        while let Some(&code) = codes.next() {
            if code == ESCAPE {
                put(len, [*codes.next()?; WORD]);
                len += 1;
            } else {
                put(len, self.words[usize::from(code)]);
                len += usize::from(self.lens[usize::from(code)]);
            }
        }
        (len < MAX_DECODED).then(|| &scratch[..len])
    }
}

#[cfg(target_endian = "little")]
pub(super) struct SymbolEncoder(fsst::Compressor);

#[cfg(target_endian = "little")]
impl SymbolEncoder {
    pub fn train(samples: Vec<&[u8]>) -> Self {
        Self(fsst::Compressor::train(&samples))
    }

    /// What [`Symbols::parse`] reads.
    pub fn table(&self) -> Vec<u8> {
        let symbols = self.0.symbol_table().iter().zip(self.0.symbol_lengths());
        let mut table = Vec::new();
        for (symbol, &len) in symbols.take(self.0.n_symbols()) {
            table.push(len);
            table.extend_from_slice(&symbol.to_u64().to_le_bytes()[..len.into()]);
        }
        table
    }

    pub fn encode(&self, plain: &[u8]) -> Vec<u8> {
        self.0.compress(plain)
    }
}

/// The crate does not build here. Escaping every byte never pays, so zstd is chosen.
#[cfg(target_endian = "big")]
pub(super) struct SymbolEncoder;

#[cfg(target_endian = "big")]
impl SymbolEncoder {
    pub fn train(_: Vec<&[u8]>) -> Self {
        Self
    }

    pub fn table(&self) -> Vec<u8> {
        Vec::new()
    }

    pub fn encode(&self, plain: &[u8]) -> Vec<u8> {
        plain.iter().flat_map(|&byte| [ESCAPE, byte]).collect()
    }
}
