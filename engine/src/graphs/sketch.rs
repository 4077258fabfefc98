//! Tells how alike two parts are, from a few bytes of each.

use crate::Bag;
use crate::bgv::chunk::Sections;

const BINS: usize = 32;

/// How many of the bins give a hook.
const HOOKED_BINS: usize = 4;

/// As how many equal bins it counts that two parts compile the same methods.
const SAME_METHODS: usize = 8;

const LEAST_LIKENESS: usize = 4;

/// A MinHash of a chunk's strings. Each goes to a bin by its hash, and a bin keeps its least. Two
/// chunks agree in about as many of their bins as they do in their strings.
#[derive(Bag, Clone, Copy)]
pub(super) struct Sketch {
    /// A hash of the names of the compiled methods.
    methods: u32,
    /// The last byte of each bin.
    bins: [u8; BINS],
}

impl Sketch {
    /// Also gives the hooks by which an index finds similar parts, the most telling first.
    pub fn new([strings, ..]: &Sections, methods: &[String]) -> (Self, Vec<u32>) {
        let (mut least, mut start) = ([u32::MAX; BINS], 0);
        for end in memchr::memchr_iter(0xff, strings) {
            let hash = hash(&strings[start..end]);
            let bin = &mut least[(hash >> (u32::BITS - BINS.ilog2())) as usize];
            (*bin, start) = (hash.min(*bin), end + 1);
        }
        let methods = hash(methods.join("\n").as_bytes());
        let hooks = [&[methods], &least[..HOOKED_BINS]].concat();
        (Self { methods, bins: least.map(|hash| hash as u8) }, hooks)
    }

    pub fn has_same_methods(&self, other: &Self) -> bool {
        self.methods == other.methods
    }

    /// Zero if they are too unlike for one to be worth keeping as the base of the other.
    pub fn likeness(&self, other: &Self) -> usize {
        let equal_bins = self.bins.iter().zip(&other.bins).filter(|(a, b)| a == b).count();
        let likeness = equal_bins + if self.has_same_methods(other) { SAME_METHODS } else { 0 };
        if likeness < LEAST_LIKENESS { 0 } else { likeness }
    }
}

/// It is stored, so it must be the same everywhere. The odd factor spreads a CRC's regular bits.
fn hash(text: &[u8]) -> u32 {
    crc32fast::hash(text).wrapping_mul(0x9e37_79b1)
}
