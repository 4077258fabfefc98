//! The records that every store is given. Each is a function of its number.

use fastrand::Rng;
use pipbag::{Bag, Record};

/// The size of every store's cache.
pub const CACHE: usize = 1 << 30;

const RECORDS_PER_AUTHOR: u64 = 20;

/// One record.
#[derive(Bag, Record, Clone, Debug, PartialEq, Eq)]
pub struct Book {
    /// 24 random hex digits.
    #[record(key)]
    pub key: String,
    /// Shared by 20 records.
    #[record(index)]
    pub author: String,
    /// One of 125.
    #[record(index)]
    pub year: u16,
    /// 112 random hex digits.
    pub text: String,
}

fn hex(rng: &mut Rng, digits: usize) -> String {
    let mut text = vec![0; digits];
    rng.fill(&mut text);
    text.iter_mut().for_each(|byte| *byte = b"0123456789abcdef"[usize::from(*byte % 16)]);
    String::from_utf8(text).unwrap_or_default()
}

/// Neighbouring seeds would give overlapping streams.
fn rng(seed: u64) -> Rng {
    Rng::with_seed(Rng::with_seed(seed).u64(..))
}

/// The key of a record.
pub fn key(number: u64) -> String {
    hex(&mut rng(number), 24)
}

/// The author of a record.
pub fn author(number: u64) -> String {
    format!("Author {}", hex(&mut rng(!(number / RECORDS_PER_AUTHOR)), 10))
}

/// A record. Each edition has another year and text.
pub fn book(number: u64, edition: u64) -> Book {
    let rng = &mut rng(number ^ (edition + 1) << 40);
    Book {
        key: key(number),
        author: author(number),
        year: rng.u16(1900..2025),
        text: hex(rng, 112),
    }
}

/// `count` numbers of records, below `records`.
pub fn random(seed: u64, count: u64, records: u64) -> impl Iterator<Item = u64> {
    let mut rng = rng(seed);
    (0..count).map(move |_| rng.u64(..records))
}

/// Sums up the records that a read returned, in any order, so that stores can be compared.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Digest {
    /// How many there were.
    pub records: u64,
    sum: u64,
}

impl Digest {
    /// The digest of both reads.
    #[must_use]
    pub fn join(self, other: Self) -> Self {
        Self { records: self.records + other.records, sum: self.sum.wrapping_add(other.sum) }
    }

    /// Takes in a record. It looks at each field, but is cheap beside any read.
    pub fn add(&mut self, book: &Book) {
        let end =
            |text: &str| text.as_bytes().last_chunk().map_or(0, |&end| u64::from_le_bytes(end));
        let fields = [end(&book.key), end(&book.author), book.year.into(), end(&book.text)];
        let hash = fields
            .into_iter()
            .fold(0u64, |hash, field| (hash ^ field).wrapping_mul(0x9e37_79b9_7f4a_7c15));
        (self.records, self.sum) = (self.records + 1, self.sum.wrapping_add(hash));
    }
}
