//! A packed log, read as `docs/file-format.md` describes it.

use std::ops::Range;

use crate::files::find;

pub const SEAL: u8 = 0;
pub const BYTES: u8 = 2;

#[derive(Clone, Debug)]
pub struct Part {
    pub start: usize,
    pub kind: u8,
    pub starts_entry: bool,
    pub body: Range<usize>,
}

pub fn varint(bytes: &[u8], at: &mut usize) -> usize {
    let len = 1 + bytes[*at..].iter().take_while(|&&byte| byte >= 0x80).count();
    *at += len;
    bytes[*at - len..*at].iter().rfold(0, |value, byte| value << 7 | usize::from(byte & 0x7f))
}

/// The parts of a whole log, unless it is plain.
pub fn parts(log: &[u8]) -> Option<Vec<Part>> {
    let opening = find(log, "COMMIT LOG") + 16;
    log.get(opening + 18).filter(|&&flags| flags == 0x30)?;
    let (mut start, mut parts) = (opening + 32, Vec::new());
    while start < log.len() {
        let mut at = start + 2;
        let [into_entry, _, len] = [(); 3].map(|()| varint(log, &mut at));
        let body = at + 4..at + 4 + len;
        let next = body.end + 4;
        parts.push(Part { start, kind: log[start + 1], starts_entry: into_entry == 0, body });
        start = next;
    }
    Some(parts)
}

/// Gives an edited part of log 0 the checksums that it should have.
pub fn reseal(log: &mut [u8], Part { start, body, .. }: &Part) {
    let salt = &log[find(log, "Upipbag") + 35..][..8];
    let place = [0, *start as u64].map(u64::to_be_bytes).concat();
    let head = [salt, &place, &log[*start..body.start - 4]].concat();
    let whole = crc32fast::hash(&[&head, &log[body.clone()]].concat());
    log[body.start - 4..body.start].copy_from_slice(&crc32fast::hash(&head).to_be_bytes());
    log[body.end..][..4].copy_from_slice(&whole.to_be_bytes());
}
