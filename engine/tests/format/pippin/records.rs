use pipbag::pippin::{
    Change, Commit, CommitReader, CommitWriter, Error, Meta, Result, Snapshot, SnapshotReader,
    SnapshotWriter, Sum, Version,
};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use super::support::{Model, sealed};

fn encode(commit: &Commit) -> Vec<u8> {
    let mut bytes = Vec::new();
    commit.write(&mut bytes).unwrap();
    bytes
}

fn decode(bytes: &[u8]) -> Result<Commit> {
    Ok(Commit::read(CommitReader::begin(bytes, 0, bytes.len() as u64)?)?.0)
}

#[test]
fn sums_match_the_published_vectors() {
    let element = Sum::of_element(1, b"a");
    let root = Meta::new(1000, 0).sum(&[]);
    let child = Meta::new(1001, 1).with_text("hi").sum(&[root]) ^ element;
    let expected = [
        "890ec3f2a2f44487d2fc792600d6efa99d98bca7f210099dd6b993242aa5087f",
        "43e519b70aa99bd15ee30354ac1cdfea0ae0b7bee0372ca200e6f4dc84b7b0de",
        "8e612a0c3635ccbd68fd04135dc6972e6b2c8d897a90cb616bfe31e77abbc153",
    ];
    assert_eq!([element, root, child].map(|sum| sum.to_string()), expected);
    assert_eq!(expected.map(|hex| hex.parse::<Sum>().unwrap()), [element, root, child]);
}

#[test]
fn only_64_hex_digits_parse_as_a_sum() {
    for text in ["", "ab", &"g".repeat(64), &"é".repeat(32), &"+1".repeat(32), &"0".repeat(65)] {
        assert!(text.parse::<Sum>().is_err(), "{text}");
    }
}

#[test]
fn extension_data_lies_between_the_text_length_and_the_text() {
    let mut meta = Meta::new(2, 3).with_text("hi");
    (meta.flags, meta.extension) = (0x0803, b"ext".to_vec());
    let sum = Sum::from_bytes([7; 32]);
    let bytes = CommitWriter::begin(Vec::new(), &meta, &[sum], 0).unwrap().finish(sum).unwrap();
    let expected = sealed(&[
        b"COMMIT\0U\0\0\0\0\0\0\0\x02F\x01\x08\x03\0\0\0\x03XMTT\0\0\0\x02ext\0\0\0\0\0hi",
        &[0; 14],
        &[7; 32],
        b"ELEMENTS\0\0\0\0\0\0\0\0",
        &[7; 32],
    ]);
    assert_eq!(bytes, expected);
}

#[test]
fn unknown_essential_extensions_are_neither_read_nor_written() {
    let commit = Model::root().child(&[]).commit;
    for bit in 0..16 {
        let flags = 1_u16 << bit;
        let essential = bit % 2 == 0 && bit > 0;
        let plain = encode(&commit);
        let bytes = sealed(&[&plain[..18], &flags.to_be_bytes(), &plain[20..plain.len() - 32]]);
        match decode(&bytes) {
            Ok(read) => assert!(!essential && read.meta.flags == flags),
            Err(error) => assert!(essential && matches!(error, Error::EssentialExtension { .. })),
        }
        let mut flagged = commit.clone();
        flagged.meta.flags = flags;
        assert_eq!(flagged.write(&mut Vec::new()).is_err(), essential);
    }
}

#[test]
fn a_merge_inherits_the_flags_of_all_parents_but_no_extension_data() {
    let (mut left, mut right) = (Meta::new(0, 4), Meta::new(0, 9));
    (left.flags, left.extension, right.flags) = (0x0002, vec![1; 8], 0x0808);
    let mut expected = Meta::new(5, 10);
    expected.flags = 0x080A;
    assert_eq!(Meta::child_of([&left, &right], 5), expected);
}

#[test]
fn writers_refuse_what_the_format_cannot_hold() {
    let (meta, sum) = (Meta::new(0, 1), Sum::default());
    let begin =
        |meta: &Meta, parents: &[Sum], count| CommitWriter::begin(Vec::new(), meta, parents, count);
    assert!(matches!(begin(&meta, &[], 0), Err(Error::Unwritable { .. })));
    assert!(matches!(begin(&meta, &[sum; 256], 0), Err(Error::TooLong { limit: 255, .. })));
    let mut long = meta.clone();
    long.extension = vec![0; 2041];
    assert!(matches!(begin(&long, &[sum], 0), Err(Error::TooLong { limit: 2040, .. })));

    let extra = begin(&meta, &[sum], 0).unwrap().delete(1);
    assert!(matches!(extra, Err(Error::WrongCount { promised: 0, given: 1, .. })));
    let short = SnapshotWriter::begin(Vec::new(), &meta, &[], 2).unwrap().finish(sum);
    assert!(matches!(short, Err(Error::WrongCount { promised: 2, given: 0, .. })));
}

#[test]
fn finishing_early_skips_large_changes_and_stops_at_the_next_commit() {
    let big = Change::insert(1, vec![9; 200_001]);
    let state = Model::root().child(&[big.clone(), Change::insert(2, "b")]);
    let bytes = [encode(&state.commit), b"next".to_vec()].concat();
    assert_eq!(decode(&bytes).unwrap().changes[0], big);

    let mut rest = &bytes[..];
    let end = CommitReader::begin(&mut rest, 64, u64::MAX).unwrap().finish().unwrap();
    assert_eq!((end.state, end.len, rest), (state.sum(), bytes.len() as u64 - 4, &b"next"[..]));
}

#[test]
fn a_snapshot_may_list_moves_only_if_there_are_none() {
    let snapshot = Model::root().snapshot();
    let mut plain = Vec::new();
    snapshot.write(&mut plain).unwrap();
    let read = |moves: u64| {
        let bytes = sealed(&[&plain[..48], b"ELTMOVES", &moves.to_be_bytes(), &plain[48..96]]);
        Snapshot::read(SnapshotReader::begin(&bytes[..], Version::LATEST, 0, u64::MAX)?)
    };
    assert_eq!(read(0).unwrap(), snapshot);
    assert!(matches!(read(1), Err(Error::ElementMoves { offset: 48, .. })));
}

fn any_commit() -> impl Strategy<Value = Commit> {
    let bytes = || vec(any::<u8>(), 0..40);
    let sum = || any::<[u8; 32]>().prop_map(Sum::from_bytes);
    let change = (0..3, any::<u64>(), bytes()).prop_map(|(kind, id, data)| match kind {
        0 => Change::insert(id, data),
        1 => Change::replace(id, data),
        _ => Change::delete(id),
    });
    let meta = (any::<(i64, u32, u16)>(), vec(any::<[u8; 8]>(), 0..4), 0..3, ".{0,20}").prop_map(
        |((time, number, flags), extension, extra, text)| {
            let mut meta = Meta::new(time, number);
            (meta.flags, meta.extension) = (flags & !0x5554, extension.concat());
            match extra {
                0 => meta.text = Some(text),
                1 => meta.opaque = Some((*b"ZZ", text.into_bytes())),
                _ => {}
            }
            meta
        },
    );
    (meta, vec(sum(), 1..4), vec(change, 0..6), sum())
        .prop_map(|(meta, parents, changes, state)| Commit { meta, parents, changes, state })
}

proptest! {
    #![proptest_config(Config { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

    #[test]
    fn any_commit_reads_back(commit in any_commit()) {
        prop_assert_eq!(decode(&encode(&commit)).unwrap(), commit);
    }
}
