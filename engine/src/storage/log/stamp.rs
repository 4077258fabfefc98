//! What sets a commit apart from one with the same changes, message, parents and second.
//!
//! Pippin hashes nothing else that is free, so it ends the commit's text: after the author's place
//! come U+001F and at least eight bytes as lower-case hex. The first eight are the microsecond in
//! 20 bits, and 44 random bits. Readers pass over any more.

use std::fmt::Write;
use std::time::Duration;

const SEPARATOR: char = '\u{1f}';
const LEN: usize = 8;
const RANDOM_BITS: u32 = 44;

pub(crate) fn new(now: Duration, random: [u8; LEN]) -> [u8; LEN] {
    let random = u64::from_be_bytes(random) >> (u64::BITS - RANDOM_BITS);
    (u64::from(now.subsec_micros()) << RANDOM_BITS | random).to_be_bytes()
}

/// A text without its stamp, and the stamp's bytes, which are none if it has no stamp.
pub(crate) fn split(text: &str) -> (&str, Vec<u8>) {
    let digit = |digit: u8| "0123456789abcdef".find(char::from(digit)).map(|value| value as u8);
    let parse = || {
        let (rest, hex) = text.rsplit_once(SEPARATOR).filter(|(rest, _)| rest.contains('\0'))?;
        let (pairs, []) = hex.as_bytes().as_chunks() else { return None };
        let bytes = pairs.iter().map(|&[high, low]| Some(digit(high)? << 4 | digit(low)?));
        Some((rest, bytes.collect::<Option<Vec<u8>>>().filter(|bytes| bytes.len() >= LEN)?))
    };
    parse().unwrap_or((text, Vec::new()))
}

/// The reverse of [`split`].
pub(crate) fn join(mut text: String, stamp: &[u8]) -> String {
    if !stamp.is_empty() {
        if !text.contains('\0') {
            text.push('\0');
        }
        text.push(SEPARATOR);
        stamp.iter().for_each(|byte| _ = write!(text, "{byte:02x}"));
    }
    text
}

#[cfg(test)]
mod tests {
    use super::{join, split};

    #[test]
    fn only_a_whole_stamp_after_the_author_counts() {
        let stamp = [0, 1, 2, 3, 4, 5, 0xab, 0xff];
        assert_eq!(split(&join("Add".into(), &stamp)), ("Add\0", stamp.to_vec()));
        assert_eq!(split(&join("Add\0Ada".into(), &[7; 9])), ("Add\0Ada", vec![7; 9]));
        for text in [
            "Add\u{1f}0001020304050607",
            "Add\u{1f}0001020304050607\0Ada",
            "Add\0\u{1f}00010203040506",
            "Add\0\u{1f}00010203040506070",
            "Add\0\u{1f}00010203040506AB",
        ] {
            assert_eq!(split(text), (text, Vec::new()));
        }
    }
}
