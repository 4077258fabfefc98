//! Decodes and checks one stored state.

use super::error::Damage;
use super::wire::{COMMON_INPUTS, FINAL, FULL_COUNT, HEADER_LEN, JUMP, LEAF, PAYLOAD, SINGLE};

/// A way out of a state. Its target is [`LEAF`] or lies between the header and that state, so
/// every walk ends.
#[derive(Clone, Copy, Debug)]
pub struct Transition {
    pub input: u8,
    pub output: u64,
    pub target: usize,
}

#[derive(Clone, Copy, Debug)]
pub enum Node<'a> {
    /// The state at [`LEAF`].
    Leaf,
    /// A state that is not final and has one transition.
    Single(Transition),
    General(General<'a>),
}

impl<'a> Node<'a> {
    /// Reads the root or the target of a transition.
    ///
    /// `file` includes the footer, so that a wide load from inside a state stays in bounds.
    #[inline(always)]
    pub fn read(file: &'a [u8], address: usize) -> Result<Self, Damage> {
        if address == LEAF {
            return Ok(Self::Leaf);
        }
        // The header is longer than the three bytes that may be read before the size is known.
        let top = file[address];
        let payload = top & PAYLOAD;

        if top & SINGLE == 0 {
            let is_final = top & FINAL != 0;
            // Two calls make this a branch, so the usual case can load its widths without waiting
            // for the top byte.
            let node = if payload != 0 {
                General::read(file, address - 1, payload.into(), is_final)
            } else {
                let count = file[address - 1];
                let count = if count == FULL_COUNT { 256 } else { count.into() };
                General::read(file, address - 2, count, is_final)
            };
            return node.map(Self::General);
        }
        let (low, input) = match payload {
            0 => (address - 1, file[address - 1]),
            code => (address, COMMON_INPUTS[usize::from(code)]),
        };
        if top & JUMP != 0 {
            return Ok(Self::Single(Transition { input, output: 0, target: target(low, 1)? }));
        }
        let (delta_width, output_width) = widths(file[low - 1], 1)?;
        let start = start(low - 1, delta_width + output_width)?;
        let output = unpack(file, start, output_width);
        let target = target(start, unpack(file, start + output_width, delta_width))?;
        Ok(Self::Single(Transition { input, output, target }))
    }
}

/// A state with any number of transitions, which lie in *slots* by descending input.
#[derive(Clone, Copy, Debug)]
pub struct General<'a> {
    file: &'a [u8],
    start: usize,
    /// The offset of the first input.
    inputs: usize,
    count: usize,
    delta_width: usize,
    output_width: usize,
    is_final: bool,
}

impl<'a> General<'a> {
    #[inline(always)]
    fn read(file: &'a [u8], end: usize, count: usize, is_final: bool) -> Result<Self, Damage> {
        let (delta_width, output_width) = widths(file[end], count)?;
        let size = count * (1 + delta_width + output_width) + usize::from(is_final) * output_width;
        let start = start(end, size)?;
        Ok(Self { file, start, inputs: end - count, count, delta_width, output_width, is_final })
    }

    /// The output to add if a key ends here.
    #[inline]
    pub fn final_output(&self) -> Option<u64> {
        self.is_final.then(|| unpack(self.file, self.start, self.output_width))
    }

    /// The input of each slot.
    #[inline]
    pub fn inputs(&self) -> &'a [u8] {
        &self.file[self.inputs..][..self.count]
    }

    /// The slot for `input`. Compares sixteen inputs at a time, to spare mispredicted branches.
    #[inline(always)]
    pub fn find(&self, input: u8) -> Option<usize> {
        const ONES: u128 = u128::MAX / 0xff;
        let needle = u128::from_ne_bytes([input; 16]);
        let mut first = 0;
        while first < self.count {
            let word = u128::from_le_bytes(load(self.file, self.inputs + first)) ^ needle;
            let zeros = word.wrapping_sub(ONES) & !word & (ONES << 7);
            if zeros != 0 {
                let slot = first + zeros.trailing_zeros() as usize / 8;
                return (slot < self.count).then_some(slot);
            }
            first += 16;
        }
        None
    }

    #[inline(always)]
    pub fn transition(&self, slot: usize) -> Result<Transition, Damage> {
        let Self { file, start, inputs, count, delta_width, output_width, is_final } = *self;
        let delta = unpack(file, inputs - (count - slot) * delta_width, delta_width);
        let output = start + (usize::from(is_final) + slot) * output_width;
        Ok(Transition {
            input: file[inputs + slot],
            output: unpack(file, output, output_width),
            target: target(start, delta)?,
        })
    }
}

/// Adds an output to those before it on a path.
#[inline(always)]
pub fn add(sum: u64, output: u64) -> Result<u64, Damage> {
    sum.checked_add(output).ok_or(Damage::Overflow)
}

/// The widths of the deltas and of the outputs, in a state with `count` transitions.
#[inline(always)]
fn widths(byte: u8, count: usize) -> Result<(usize, usize), Damage> {
    let (delta, output) = (usize::from(byte >> 4), usize::from(byte & 0xf));
    if delta > 8 || output > 8 || (delta == 0 && count > 0) {
        return Err(Damage::Width);
    }
    Ok((delta, output))
}

/// The lowest offset of a state that has `size` bytes below `end`.
#[inline(always)]
fn start(end: usize, size: usize) -> Result<usize, Damage> {
    if end < HEADER_LEN + size { Err(Damage::Overrun) } else { Ok(end - size) }
}

#[inline(always)]
fn target(start: usize, delta: u64) -> Result<usize, Damage> {
    if delta > start.saturating_sub(HEADER_LEN) as u64 {
        return Err(Damage::Target);
    }
    Ok(if delta == 0 { LEAF } else { start - delta as usize })
}

#[inline(always)]
fn unpack(file: &[u8], offset: usize, width: usize) -> u64 {
    // Two shifts, because one by 64 would overflow.
    let mask = !(u64::MAX << (4 * width) << (4 * width));
    u64::from_le_bytes(load(file, offset)) & mask
}

/// The bytes at `offset`, which is at most that of the footer.
#[inline(always)]
pub fn load<const N: usize>(file: &[u8], offset: usize) -> [u8; N] {
    let mut bytes = [0; N];
    bytes.copy_from_slice(&file[offset..offset + N]);
    bytes
}
