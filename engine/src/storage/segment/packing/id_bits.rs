//! A page of ids in little more than half the bytes, by Elias-Fano coding.
//!
//! ```text
//! slot bits:u8  block bits:u8  a field for each id, padded to a byte  marks
//! ```
//!
//! A field is the slot, the block and the low bits of the fingerprint. The fingerprints ascend, so
//! their high bits take only one mark each: for id number `i`, bit `i + high bits` is set.

use crate::storage::segment::layout::{ADDRESS_BITS, FINGERPRINT_BITS, SLOT_BITS};

/// A field of this many bits lies within one word, wherever in a byte it starts.
const MAX_FIELD_BITS: u32 = 56;

#[derive(Clone, Copy)]
struct Widths {
    slot: u32,
    block: u32,
    low: u32,
}

impl Widths {
    fn new(slot: u32, block: u32, count: usize) -> Option<Self> {
        let low = FINGERPRINT_BITS.saturating_sub(count.checked_ilog2()?);
        let fits = slot <= SLOT_BITS && block <= ADDRESS_BITS - SLOT_BITS;
        (fits && slot + block + low <= MAX_FIELD_BITS).then_some(Self { slot, block, low })
    }

    fn field(self) -> usize {
        (self.slot + self.block + self.low) as usize
    }
}

fn low_bits(word: u64, bits: u32) -> u64 {
    word & ((1 << bits) - 1)
}

/// The bits from number `start` on, of which the first [`MAX_FIELD_BITS`] are right.
#[inline]
fn bits_at(bytes: &[u8], start: usize) -> u64 {
    let rest = bytes.get(start / 8..).unwrap_or_default();
    let short = || rest.iter().rev().fold(0, |word, &byte| word << 8 | u64::from(byte));
    rest.first_chunk().map_or_else(short, |&word| u64::from_le_bytes(word)) >> (start % 8)
}

/// There is no result for a page that is empty or out of order.
pub(super) fn pack(page: &[u8]) -> Option<Vec<u8>> {
    let (words, []) = page.as_chunks() else { return None };
    let all = || words.iter().map(|&word| u64::from_le_bytes(word));
    let used = low_bits(all().fold(0, |used, word| used | word), ADDRESS_BITS);
    let width = |bits: u64| u64::BITS - bits.leading_zeros();
    let (slot, block) = (width(low_bits(used, SLOT_BITS)), width(used >> SLOT_BITS));
    let widths = Widths::new(slot, block, words.len()).filter(|_| all().is_sorted())?;

    let (mut packed, mut marks) = (vec![slot as u8, block as u8], Vec::new());
    let (mut waiting, mut waiting_bits) = (0, 0);
    for (number, word) in all().enumerate() {
        let address = low_bits(word >> SLOT_BITS, block) << slot | low_bits(word, slot);
        let field = low_bits(word >> ADDRESS_BITS, widths.low) << (slot + block) | address;
        waiting |= field << waiting_bits;
        waiting_bits += widths.field();
        packed.extend_from_slice(&waiting.to_le_bytes()[..waiting_bits / 8]);
        (waiting, waiting_bits) = (waiting >> (waiting_bits / 8 * 8), waiting_bits % 8);

        let mark = number + (word >> ADDRESS_BITS >> widths.low) as usize;
        marks.resize(mark / 8 + 1, 0);
        marks[mark / 8] |= 1 << (mark % 8);
    }
    packed.extend((waiting_bits > 0).then_some(waiting as u8));
    packed.append(&mut marks);
    Some(packed)
}

/// Fails unless there is one mark for each word of `page`.
pub(super) fn unpack(packed: &[u8], page: &mut [u8]) -> Option<()> {
    let (&[slot, block], fields) = packed.split_first_chunk()?;
    let (words, []) = page.as_chunks_mut() else { return None };
    let widths = Widths::new(slot.into(), block.into(), words.len())?;
    let Widths { slot, block, low } = widths;
    let marks = fields.get((words.len() * widths.field()).div_ceil(8)..)?;

    let mut number = 0;
    for (first_mark, chunk) in (0..).step_by(64).zip(marks.chunks(8)) {
        let mut marks = bits_at(chunk, 0);
        while marks != 0 {
            let high = first_mark + u64::from(marks.trailing_zeros()) - number as u64;
            let field = bits_at(fields, number * widths.field());
            let fingerprint = high << low | low_bits(field >> (slot + block), low);
            let address = low_bits(field >> slot, block) << SLOT_BITS | low_bits(field, slot);
            *words.get_mut(number)? = (fingerprint << ADDRESS_BITS | address).to_le_bytes();
            (number, marks) = (number + 1, marks & (marks - 1));
        }
    }
    (number == words.len()).then_some(())
}
