//! The bytes of a chunk that is kept whole, as in a store of format 1.

use std::io;

use super::compression::decompress;
use crate::bgv::chunk::Sections;
use crate::codec;

/// The first byte. Each section's frame follows, behind its length.
const LAYOUT: u8 = 1;

pub(super) fn join(frames: &Sections) -> io::Result<Vec<u8>> {
    let mut data = vec![LAYOUT];
    codec::encode(frames, &mut data).map_err(io::Error::other)?;
    Ok(data)
}

pub(super) fn sections(data: &[u8]) -> Option<Sections> {
    let mut sections: Sections = codec::decode(data.strip_prefix(&[LAYOUT])?).ok()?;
    for section in &mut sections {
        *section = decompress(section)?;
    }
    Some(sections)
}
