use std::collections::BTreeSet;

use fastrand::Rng;

use super::form::{self, Code};
use super::{Effort, MAX_PAGE, Packer, Shape, Symbols, slim, unpack};
use crate::storage::compression::Dictionary;

/// A packer that has learnt from some blocks, and what it takes to unpack its pages.
struct Trip {
    packed: Vec<Vec<u8>>,
    symbols: Option<Symbols>,
    dictionary: Option<Dictionary>,
}

impl Trip {
    /// Fails unless every page comes back.
    fn of(shape: Shape, effort: Effort, pages: &[Vec<u8>]) -> Self {
        let (mut packer, pages) =
            (Packer::new(effort), Vec::from_iter(pages.iter().map(|p| &p[..])));
        let sample = if shape == Shape::Rows { packer.train(&pages) } else { None };
        let packed = packer.pack(shape, &pages);
        let dictionary = sample.and_then(|sample| Dictionary::new(&sample));
        let trip = Self { packed, symbols: Symbols::parse(&packer.symbols()), dictionary };
        assert_eq!(trip.packed.len(), pages.len());
        for (packed, page) in trip.packed.iter().zip(pages) {
            assert_eq!(trip.unpack(packed, page.len()).as_deref(), Some(page));
            assert!(packed.len() <= page.len() + page.len() / 8 + 4);
        }
        trip
    }

    fn unpack(&self, packed: &[u8], len: usize) -> Option<Vec<u8>> {
        let mut page = vec![0; len];
        unpack(packed, self.symbols.as_ref(), self.dictionary.as_ref(), &mut page).map(|()| page)
    }

    fn forms(&self) -> BTreeSet<u8> {
        self.packed.iter().map(|packed| packed[0]).collect()
    }

    fn size(&self) -> usize {
        self.packed.iter().map(Vec::len).sum()
    }
}

fn form_of(shape: Shape, code: Code) -> BTreeSet<u8> {
    form::join(shape, code, &[]).into_iter().collect()
}

/// Blocks of 30 rows, of which a few have other ids than their neighbours.
fn blocks(count: usize, mut text: impl FnMut(&mut Rng) -> Vec<u8>) -> Vec<Vec<u8>> {
    let rng = &mut Rng::with_seed(1);
    let block = |_| {
        let (mut block, mut rows) = (vec![29], Vec::new());
        for slot in 0..30 {
            if slot > 0 {
                block.extend((rows.len() as u16).to_le_bytes());
            }
            rows.extend(if rng.u8(..50) == 0 { b"tabl\0\0\0\0" } else { b"tablschm" });
            rows.extend(text(rng));
        }
        [block, rows].concat()
    };
    (0..count).map(block).collect()
}

fn digits(rng: &mut Rng) -> Vec<u8> {
    (0..120).map(|_| rng.digit(16) as u8).collect()
}

fn words(rng: &mut Rng) -> Vec<u8> {
    let word = |_| {
        let letters = &mut Rng::with_seed(rng.u64(..400));
        (0..12).map(|_| letters.alphabetic() as u8).collect::<Vec<_>>()
    };
    (0..10).flat_map(word).collect()
}

fn noise(rng: &mut Rng) -> Vec<u8> {
    (0..rng.usize(1..120)).map(|_| rng.u8(..)).collect()
}

fn id_page(rng: &mut Rng, count: usize, [fingerprints, blocks, slots]: [u32; 3]) -> Vec<u8> {
    let mut bits = |bits: u32| rng.u64(..1 << bits);
    let word =
        |_| bits(fingerprints) << (64 - fingerprints.max(1)) | bits(blocks) << 8 | bits(slots);
    let mut words = Vec::from_iter((0..count).map(word));
    words.sort_unstable();
    words.into_iter().flat_map(u64::to_le_bytes).collect()
}

#[test]
fn blocks_get_the_code_that_suits_them() {
    let hex = Trip::of(Shape::Rows, Effort::Thorough, &blocks(160, digits));
    assert_eq!(hex.forms(), form_of(Shape::Rows, Code::Symbols));
    assert!(hex.dictionary.is_none() && hex.size() < 160 * 30 * 70, "{}", hex.size());

    let text = blocks(160, words);
    let [quick, thorough] =
        [Effort::Quick, Effort::Thorough].map(|it| Trip::of(Shape::Rows, it, &text));
    assert!(quick.dictionary.is_none());
    assert_eq!(thorough.forms(), form_of(Shape::Rows, Code::ZstdWithDictionary));
    assert!(thorough.size() < quick.size() / 2);

    let few = Trip::of(Shape::Rows, Effort::Quick, &blocks(3, digits));
    assert_eq!(few.forms(), form_of(Shape::Rows, Code::Zstd));
    let random = Trip::of(Shape::Rows, Effort::Quick, &blocks(100, noise));
    assert_eq!(random.forms(), form_of(Shape::Rows, Code::None));
}

#[test]
fn symbols_carry_zeros_and_their_own_escape() {
    let text =
        |rng: &mut Rng| (0..120).map(|_| b"\0\xff\x01\xfeabcdefghijkl"[rng.usize(..16)]).collect();
    let trip = Trip::of(Shape::Rows, Effort::Quick, &blocks(64, text));
    assert!(trip.forms().is_superset(&form_of(Shape::Rows, Code::Symbols)));
}

#[test]
fn ids_come_back_whatever_their_number_and_width() {
    let rng = &mut Rng::with_seed(2);
    for count in [0, 1, 2, 63, 255, 256, 257, 3000] {
        for widths in [[24, 16, 5], [24, 0, 0], [2, 3, 8], [0, 1, 1], [24, 32, 8]] {
            Trip::of(Shape::Ids, Effort::Quick, &[id_page(rng, count, widths)]);
        }
    }
    let usual = Trip::of(Shape::Ids, Effort::Quick, &[id_page(rng, 256, [24, 16, 5])]);
    assert!(usual.size() <= 256 * 5, "{}", usual.size());
}

#[test]
fn a_page_of_the_wrong_shape_comes_back_as_it_is() {
    let rng = &mut Rng::with_seed(3);
    let pages = Vec::from_iter((0..200).map(|_| noise(rng)).chain([vec![], vec![0], vec![0; 9]]));
    for shape in [Shape::Bytes, Shape::Rows, Shape::Ids] {
        Trip::of(shape, Effort::Quick, &pages);
    }
}

#[test]
fn only_pages_within_the_limit_are_compressed() {
    let trip = Trip::of(Shape::Bytes, Effort::Quick, &[vec![7; MAX_PAGE], vec![7; MAX_PAGE + 1]]);
    assert!(trip.packed[0].len() < 1000);
    assert_eq!(trip.packed[1].len(), 1 + MAX_PAGE + 1);
}

#[test]
fn a_changed_page_never_panics_and_a_wrong_length_always_fails() {
    let rng = &mut Rng::with_seed(4);
    let cases = [
        (Shape::Rows, blocks(40, digits)),
        (Shape::Rows, blocks(160, words)),
        (Shape::Rows, blocks(1, words)),
        (Shape::Rows, blocks(1, noise)),
        (Shape::Ids, vec![id_page(rng, 250, [24, 10, 5])]),
        (Shape::Bytes, blocks(1, words)),
        (Shape::Bytes, vec![noise(rng)]),
    ];
    for (shape, pages) in cases {
        let trip = Trip::of(shape, Effort::Thorough, &pages);
        let (packed, len) = (&trip.packed[0], pages[0].len());
        for wrong in [0, len - 1, len + 1, len + 8, 2 * len] {
            assert_eq!(trip.unpack(packed, wrong), None, "{wrong} for {len}");
        }
        for at in 0..packed.len().min(120) {
            assert_eq!(trip.unpack(&packed[..at * packed.len() / 120], len), None);
            for bit in 0..8 {
                let mut changed = packed.clone();
                changed[at] ^= 1 << bit;
                trip.unpack(&changed, len);
            }
        }
    }
}

#[test]
fn symbols_that_decode_past_the_scratch_are_refused() {
    let symbols = Symbols::parse(b"\x0812345678").unwrap();
    assert_eq!(symbols.decode(&[0; 1023], &mut [0; _]).map(<[u8]>::len), Some(8184));
    assert_eq!(symbols.decode(&[0; 1025], &mut [0; _]), None);
    assert_eq!(symbols.decode(&[0, 255], &mut [0; _]), None);
    for table in [&b"\x09123456789"[..], b"\x0212\x021", &[0; 256]] {
        assert!(Symbols::parse(table).is_none(), "{table:?}");
    }
}

#[test]
fn rows_that_share_their_ids_state_them_once() {
    let block = b"\x01\x0a\0tablschmabtablschmc";
    assert_eq!(slim::pack(block).unwrap(), b"\x01\x0b\0tablschm\x02\x01abc");
}
