//! The layout of a file, shared by the reader and the writer.
//!
//! A state's address is the offset of its last byte, and it is read from there downwards:
//!
//! ```text
//! jump     [input] 11cccccc
//! single   [output] delta widths [input] 10cccccc
//! general  [final output] [outputs] deltas inputs widths [count] 0fnnnnnn
//! ```
//!
//! The lists of a general state are in descending order of input.

pub const VERSION: u64 = 1;
pub const HEADER_LEN: usize = 16;
pub const FOOTER_LEN: usize = 16;

/// The address of the state that is never stored: final, with no transitions and no output.
pub const LEAF: usize = 0;

/// In a top byte: the state is not final and has one transition.
pub const SINGLE: u8 = 0x80;
/// With [`SINGLE`]: the transition has no output and leads to the state just below.
pub const JUMP: u8 = 0x40;
/// Without [`SINGLE`]: a key ends at this state.
pub const FINAL: u8 = 0x40;
/// The rest of a top byte: an input's code or a count, or 0 if that is in the byte below.
pub const PAYLOAD: u8 = 0x3f;
/// Stands for 256 in a count byte, where a real 1 never occurs.
pub const FULL_COUNT: u8 = 1;

/// The inputs that fit in a top byte, by their code. Code 0 is the escape.
pub const COMMON_INPUTS: &[u8; 64] =
    b"\0te/oasripcnw.hlm-du012g=:bf3y5&_4v9678k%?xCDASFIBEjPTzRNM+LOqHG";

/// The code of each input: the inverse of [`COMMON_INPUTS`].
pub const INPUT_CODES: [u8; 256] = {
    let mut codes = [0; 256];
    let mut code = 1;
    while code < COMMON_INPUTS.len() {
        codes[COMMON_INPUTS[code] as usize] = code as u8;
        code += 1;
    }
    codes
};
