//! Contents that parts share, and how one is stored as its difference from another.

use std::io;

use super::Result;
use super::compression::{compress, compress_against, decompress, decompress_against};
use super::tables::{ContentId, PieceKey, StoredPiece};
use crate::View;
use crate::bgv::chunk::{Aligned, Sections};

/// The most bases that are read for one piece.
const MAX_DEPTH: u8 = 8;

/// About the most bytes in those bases together, so large pieces have fewer.
const CHAIN_BYTES: usize = 5 << 20;

/// Aligning may lengthen a section, though never by this much.
const MAX_ALIGNED_BYTES: usize = 4 * CHAIN_BYTES;

/// A chunk has the most sections. A listing has one.
const MAX_SECTIONS: usize = 5;

/// A chunk or a listing in its plain form.
pub(super) struct Piece {
    pub id: ContentId,
    /// Reading it takes at most this many bases.
    pub depth: u8,
    pub sections: Vec<Vec<u8>>,
}

impl Piece {
    /// `None` if the piece or one of its bases is missing or malformed.
    pub fn load(view: &View, id: ContentId) -> Result<Option<Self>> {
        let mut piece = None;
        for key in chain(view, id)?.into_iter().rev() {
            let stored = view.get::<StoredPiece>(&key)?;
            piece = stored.and_then(|stored| Self::decode(&stored, piece.as_ref()));
            if piece.is_none() {
                break;
            }
        }
        Ok(piece)
    }

    /// The piece `id`, or else the nearest of its bases, that can be the base of `size` bytes.
    pub fn load_as_base(view: &View, id: ContentId, size: usize) -> Result<Option<Self>> {
        match chain(view, id)?.into_iter().find(|&(_, depth, _)| depth < max_depth(size)) {
            Some((id, ..)) => Ok(Self::load(view, id)?.filter(|base| base.can_carry(size))),
            None => Ok(None),
        }
    }

    pub fn size(&self) -> usize {
        self.sections.iter().map(Vec::len).sum()
    }

    /// Whether it can be the base of a piece of `size` bytes.
    pub fn can_carry(&self, size: usize) -> bool {
        self.depth < max_depth(size) && self.size() <= CHAIN_BYTES
    }

    /// Its difference from `base`, or its `whole` frames unless that saves a tenth of them.
    pub fn encode(&self, whole: Vec<Vec<u8>>, base: Option<&Self>) -> io::Result<StoredPiece> {
        let (id, checksum) = (self.id, self.checksum());
        let whole = StoredPiece { id, depth: 0, base: None, checksum, frames: whole, labels: None };
        let Some(base) = base.filter(|base| base.sections.len() == self.sections.len()) else {
            return Ok(whole);
        };
        let chunks = self.as_chunk().zip(base.as_chunk());
        let aligned = chunks.and_then(|(own, base)| Aligned::new(own, base).ok());
        let sections = aligned.as_ref().map_or(&self.sections[..], |aligned| &aligned.sections);
        let frames =
            base.sections.iter().zip(sections).map(|(old, new)| compress_against(old, new));
        let difference = StoredPiece {
            depth: self.depth,
            base: Some(base.id),
            frames: frames.collect::<io::Result<_>>()?,
            labels: aligned.as_ref().map(|aligned| compress(&aligned.labels)).transpose()?,
            ..whole
        };
        let bytes =
            |it: &StoredPiece| it.frames.iter().chain(&it.labels).map(Vec::len).sum::<usize>();
        Ok(if bytes(&difference) * 10 <= bytes(&whole) * 9 { difference } else { whole })
    }

    fn decode(stored: &StoredPiece, base: Option<&Self>) -> Option<Self> {
        let frames = Some(&stored.frames).filter(|frames| frames.len() <= MAX_SECTIONS)?;
        let sections = match base {
            None => frames.iter().map(|frame| decompress(frame)).collect::<Option<_>>()?,
            Some(base) if base.size() > CHAIN_BYTES => return None,
            Some(base) => {
                let expand = |old: &[u8], frame| decompress_against(old, frame, MAX_ALIGNED_BYTES);
                let sections =
                    base.sections.iter().zip(frames).map(|(old, frame)| expand(old, frame));
                let sections: Vec<_> = sections.collect::<Option<_>>()?;
                match &stored.labels {
                    Some(labels) => {
                        let labels = expand(&[], labels)?;
                        Aligned::restore(&sections.try_into().ok()?, &labels).ok()?.into()
                    }
                    None => sections,
                }
            }
        };
        let piece = Self { id: stored.id, depth: stored.depth, sections };
        (piece.checksum() == stored.checksum).then_some(piece)
    }

    pub fn as_chunk(&self) -> Option<&Sections> {
        self.sections[..].try_into().ok()
    }

    fn checksum(&self) -> u32 {
        let mut hasher = crc32fast::Hasher::new();
        self.sections.iter().for_each(|section| hasher.update(section));
        hasher.finalize()
    }
}

fn max_depth(size: usize) -> u8 {
    (CHAIN_BYTES / size.max(1)).min(MAX_DEPTH.into()) as u8
}

/// The record of a piece that has the fewest bases. No other is ever read.
pub(super) fn first_key(view: &View, id: ContentId) -> Result<Option<PieceKey>> {
    let keys = (id, 0, None)..=(id, MAX_DEPTH, Some([u8::MAX; 16]));
    Ok(view.keys::<StoredPiece>(keys)?.next().transpose()?)
}

/// The records of a piece and of its bases in turn, or none if they do not lead to a whole one.
fn chain(view: &View, id: ContentId) -> Result<Vec<PieceKey>> {
    let (mut chain, mut next, mut bound) = (Vec::new(), Some(id), u8::MAX);
    while let Some(id) = next {
        let key = first_key(view, id)?.filter(|&(_, depth, _)| depth < bound);
        let Some(key) = key else { return Ok(Vec::new()) };
        (_, bound, next) = key;
        chain.push(key);
    }
    Ok(chain)
}
