//! Packing a dump into chunks, and getting its records back.

use std::io::Read;

use pipbag::bgv::chunk::{Chunk, Draft, Malformed, Outline, Packer};
use pipbag::bgv::{ErrorKind, Plain, Record};

use super::fixtures::*;
use crate::support::bit_flips;

fn pack(dump: impl Read) -> Draft {
    let mut packer = Packer::new(dump);
    let draft = packer.next_chunk().unwrap();
    assert!(packer.is_finished() && packer.finish().is_none());
    draft
}

fn store(draft: &Draft) -> Vec<u8> {
    draft.chunk.to_bytes(|section| Ok(section.to_vec())).unwrap()
}

fn unpack(stored: &[u8]) -> Result<Vec<Record>, Malformed> {
    let mut chunk = Chunk::from_bytes(stored, |section| Some(section.to_vec()))?;
    (0..chunk.record_count()).map(|number| chunk.record(number)).collect()
}

#[test]
fn a_chunk_gives_back_every_record() {
    let dump = encode(&everything());
    let stored = store(&pack(&dump[..]));
    assert_eq!(unpack(&stored).unwrap(), everything());
    assert_eq!(store(&pack(Plain::new(&gzip(&dump)[..]))), stored);
}

#[test]
fn equal_graphs_share_a_body() {
    let draft = pack(&encode(&everything())[..]);
    assert_eq!(draft.outline[3], draft.outline[7]);
    assert_ne!(draft.outline[3], draft.outline[5]);
    let Outline::Graph { body } = draft.outline[5] else { panic!("no graph") };
    let shape = &draft.shapes[body as usize];
    assert_eq!((shape.classes.len(), shape.edges, shape.blocks), (2, 3, 1));
    assert_eq!((shape.call_targets.len(), shape.positions.len()), (0, 1));
}

#[test]
fn packing_keeps_the_records_before_damage() {
    let dump = encode(&everything());
    let mut packer = Packer::new(&dump[..dump.len() - 1]);
    assert_eq!(unpack(&store(&packer.next_chunk().unwrap())).unwrap(), everything()[..7]);
    assert!(matches!(packer.finish().unwrap().kind(), ErrorKind::Truncated));
}

#[test]
fn a_damaged_chunk_causes_no_panic() {
    let stored = store(&pack(&encode(&everything())[..]));
    assert!((0..stored.len()).all(|length| unpack(&stored[..length]).is_err()));
    assert!(bit_flips(&stored).filter(|damaged| unpack(damaged).is_err()).count() > stored.len());
    assert!(Chunk::from_bytes(&stored, |_| None).is_err());
}
