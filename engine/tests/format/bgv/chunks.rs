//! Packing a dump into chunks, and getting its records back.

use std::io::Read;

use pipbag::bgv::chunk::{Aligned, Chunk, Draft, Malformed, Outline, Packer, Sections};
use pipbag::bgv::{ErrorKind, Plain, Record};

use super::fixtures::*;
use crate::support::bit_flips;

fn pack(dump: impl Read) -> Draft {
    let mut packer = Packer::new(dump);
    let draft = packer.next_chunk().unwrap();
    assert!(packer.is_finished() && packer.finish().is_none());
    draft
}

fn store(draft: &Draft) -> Sections {
    draft.chunk.to_sections()
}

fn unpack(sections: &Sections) -> Result<Vec<Record>, Malformed> {
    let mut chunk = Chunk::from_sections(sections)?;
    (0..chunk.record_count()).map(|number| chunk.record(number)).collect()
}

/// `everything`, with so many more strings before it.
fn shifted(strings: usize) -> Sections {
    let mut records = everything();
    let more = (0..strings).map(|at| Record::Document(property("x", &*format!("more {at}"))));
    records.splice(1..1, more);
    store(&pack(&encode(&records)[..]))
}

/// Copies with one bit flipped.
fn damaged(sections: &Sections) -> impl Iterator<Item = Sections> {
    (0..sections.len()).flat_map(move |at| {
        bit_flips(&sections[at]).map(move |section| {
            let mut sections = sections.clone();
            sections[at] = section;
            sections
        })
    })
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
    for (at, section) in stored.iter().enumerate() {
        for length in 0..section.len() {
            let mut cut = stored.clone();
            cut[at].truncate(length);
            assert_ne!(unpack(&cut), Ok(everything()));
        }
    }
    let refusals = damaged(&stored).filter(|damaged| unpack(damaged).is_err()).count();
    assert!(refusals > stored.concat().len());
}

#[test]
fn an_aligned_chunk_has_the_items_of_its_base_and_is_restored() {
    let (base, own) = (shifted(70), shifted(200));
    let aligned = Aligned::new(&own, &base).unwrap();
    assert_eq!(Aligned::restore(&aligned.sections, &aligned.labels).unwrap(), own);
    let missing_sets = |[_, _, sets, ..]: &Sections| {
        base[2].windows(4).filter(|&run| !sets.windows(4).any(|other| other == run)).count()
    };
    let (before, after) = (missing_sets(&own), missing_sets(&aligned.sections));
    assert!(after < before / 4, "{after} of {before}");
    assert_eq!(Aligned::new(&own, &own).unwrap().sections, own);
}

#[test]
fn no_damage_to_a_base_changes_what_is_restored() {
    let (own, mut restored) = (shifted(3), 0);
    for aligned in damaged(&shifted(0)).step_by(5).filter_map(|base| Aligned::new(&own, &base).ok())
    {
        assert_eq!(Aligned::restore(&aligned.sections, &aligned.labels).unwrap(), own);
        restored += 1;
    }
    assert!(restored > 100);
}

#[test]
fn a_damaged_aligned_chunk_causes_no_panic() {
    let Aligned { sections, labels, .. } = Aligned::new(&shifted(3), &shifted(0)).unwrap();
    assert!(Aligned::restore(&sections, &labels[..labels.len() - 1]).is_err());
    assert!(bit_flips(&labels).any(|labels| Aligned::restore(&sections, &labels).is_err()));
    let refusals =
        damaged(&sections).step_by(5).filter(|it| Aligned::restore(it, &labels).is_err());
    assert!(refusals.count() > 100);
}
