//! Several byte strings in one input.

use memchr::memmem;

/// Unlike lengths, a separator lets the fuzzer grow one part without upsetting the others.
const SEPARATOR: &[u8] = b"\n--\n";

pub fn split(input: &[u8]) -> impl Iterator<Item = &[u8]> {
    let ends = memmem::find_iter(input, SEPARATOR).chain([input.len()]);
    ends.scan(0, |start, end| Some(&input[std::mem::replace(start, end + SEPARATOR.len())..end]))
}

pub fn join(parts: &[&[u8]]) -> Vec<u8> {
    parts.join(SEPARATOR)
}
