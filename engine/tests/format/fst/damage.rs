//! Damaged files give an error or some valid map, and never a panic or a hang.

use pipbag::fst::{Damage, Error, Fst, Merge, Regex};

use crate::support::{Model, bit_flips, build, fst_file, numbered, reversed, unhex};

/// Has states of every form.
fn sample() -> Model {
    let mut model = numbered(["", "a", "ab", "abc", "hello", "jello", "x\u{1}\u{2}", "zebra"]);
    model.extend((0..64).map(|byte| (vec![b'w', byte], 0)));
    model.insert(b"help".into(), u64::MAX);
    model
}

#[test]
fn every_truncation_is_refused_on_opening() {
    let bytes = build(&sample()).into_inner();
    for len in 0..bytes.len() {
        let error = Fst::new(&bytes[..len]).unwrap_err();
        match len {
            ..32 => assert!(matches!(error, Error::TooShort { .. })),
            _ => assert!(matches!(error, Error::MisplacedRoot { .. })),
        }
    }
}

#[test]
fn other_versions_are_named() {
    let newer = fst::Map::from_iter([("a", 1)]).unwrap().into_fst().into_inner();
    assert!(matches!(Fst::new(newer), Err(Error::UnsupportedVersion { found: 3, .. })));
}

#[test]
fn a_flipped_bit_gives_an_error_or_a_map_that_agrees_with_itself() {
    let model = sample();
    let (mut refused, mut listed) = (0, 0);
    for bytes in bit_flips(build(&model).as_bytes()) {
        let Ok(fst) = Fst::new(bytes) else { continue };
        let lookups: Vec<_> = model.keys().map(|key| fst.get(key).ok()).collect();
        let backwards = fst.stream().rev().into_vec();
        let Ok(entries) = fst.stream().into_vec() else {
            assert!(backwards.is_err());
            refused += 1;
            continue;
        };
        listed += 1;
        assert!(entries.is_sorted_by(|a, b| a.0 < b.0));
        assert_eq!(reversed(backwards.unwrap()), entries);
        let map = Model::from_iter(entries);
        assert!(model.keys().map(|key| Some(map.get(key).copied())).eq(lookups));
    }
    assert!(refused > 500 && listed > 500, "{refused} refused, {listed} listed");
}

#[test]
fn each_broken_rule_is_named_with_its_offset() {
    let cases = [
        ("10 85", 17, Damage::Overrun),
        ("10 01 00", 18, Damage::Overrun),
        ("00 90 85", 18, Damage::Width),
        ("00 19 85", 18, Damage::Width),
        ("00 00 85", 18, Damage::Width),
        ("c5", 16, Damage::Target),
        ("01 10 85", 18, Damage::Target),
        ("ffffffffffffffff 80 85", 25, Damage::Target),
        ("00 00 61 62 10 02", 21, Damage::Order),
        ("00 00 61 61 10 02", 21, Damage::Order),
        ("ffffffffffffffff 08 00 40  01 01 11 85", 26, Damage::Overflow),
        ("ffffffffffffffff 00 18 85  01 01 11 85", 26, Damage::Overflow),
        ("00 00 00  c5", 18, Damage::DeadEnd),
    ];
    for (states, offset, damage) in cases {
        let error = Fst::new(fst_file(&unhex(states), 9)).unwrap().stream().into_vec().unwrap_err();
        let Error::Damaged { offset: at, damage: found, .. } = error else { panic!("{error}") };
        assert_eq!((at, found), (offset, damage), "{states}");
    }
}

#[test]
fn a_file_with_more_paths_than_keys_does_not_hang_a_search() {
    // Each state leads to the one below by both `a` and `b`, which makes 2^100 keys.
    let states = unhex(&format!("00 00 62 61 10 02 {}", "01 01 62 61 10 02".repeat(99)));
    let fst = Fst::new(fst_file(&states, 1_000)).unwrap();
    for pattern in ["[ab]*", "[ab]*c", "[ab]{90}c"] {
        let found = fst.search(Regex::new(pattern).unwrap()).into_vec();
        assert!(matches!(found, Err(Error::TooManyKeys { declared: 1_000, .. })));
    }
}

#[test]
fn an_error_ends_a_stream_and_a_merge() {
    // `a` and `c` are sound, but `b` leads into the header.
    let damaged = Fst::new(fst_file(&unhex("00 05 00 63 62 61 10 03"), 3)).unwrap();
    assert!(matches!(damaged.get(b"b"), Err(Error::Damaged { damage: Damage::Target, .. })));
    assert_eq!(damaged.get(b"c").unwrap(), Some(0));

    let mut stream = damaged.stream();
    assert_eq!(stream.next().unwrap(), Some((&b"a"[..], 0)));
    assert!(stream.next().is_err());
    assert_eq!(stream.next().unwrap(), None);

    let sound = build(&numbered(["z"]));
    let mut merge = Merge::new([sound.stream(), damaged.stream()]);
    assert!(merge.next().is_err());
    assert_eq!(merge.next().unwrap(), None);
}
