//! What the builder writes, and what it refuses.

use std::cell::Cell;
use std::io::{self, Write};

use pipbag::fst::{Builder, Error, Fst};

use crate::support::{FailsOnce, Model, build, fst_file, numbered, reversed, unhex};

fn scattered_keys(count: usize) -> Model {
    let mut rng = fastrand::Rng::with_seed(1);
    numbered((0..count).map(|_| format!("{:016x}", rng.u64(..))))
}

#[test]
fn the_smallest_maps_have_vellums_bytes() {
    let cases = [
        (None, "00 00 00"),
        (Some(("", 0)), ""),
        (Some(("", 7)), "07 01 00 40"),
        (Some(("a", 0)), "00 10 85"),
        (Some(("hello", 42)), "00 10 84 cf cf c2 2a 01 11 8e"),
    ];
    for (entry, states) in cases {
        let model = Model::from_iter(entry.map(|(key, value)| (key.into(), value)));
        let fst = build(&model);
        assert_eq!(fst.as_bytes(), fst_file(&unhex(states), model.len() as u64));
        assert_eq!(fst.is_empty(), model.is_empty());
        assert_eq!(fst.stream().into_vec().unwrap(), Vec::from_iter(model));
    }
}

#[test]
fn a_state_may_have_any_number_of_transitions() {
    for count in 0..=256 {
        let model = numbered((0..=255).take(count).map(|byte| [byte]));
        let fst = build(&model);
        for byte in 0..=255 {
            assert_eq!(fst.get(&[byte]).unwrap(), model.get(&vec![byte]).copied());
        }
        assert_eq!(fst.stream().into_vec().unwrap(), Vec::from_iter(model));
    }
}

#[test]
fn a_very_long_key_needs_no_stack() {
    let key = vec![b'x'; 200_000];
    let model = numbered([&key[..150_000], &key[..]]);
    let fst = build(&model);
    assert_eq!(fst.get(&key).unwrap(), Some(1));
    assert!(reversed(fst.stream().rev().into_vec().unwrap()) == Vec::from_iter(model));
}

#[test]
fn a_refused_key_leaves_the_builder_as_it_was() {
    let mut builder = Builder::new(Vec::new()).unwrap();
    builder.insert(b"", 0).unwrap();
    assert!(matches!(builder.insert(b"", 9), Err(Error::DuplicateKey { .. })));
    builder.insert(b"bb", 1).unwrap();
    assert!(
        matches!(builder.insert(b"bb", 0), Err(Error::DuplicateKey { key, .. }) if key == b"bb")
    );
    for key in [&b""[..], b"b", b"ba", b"azz"] {
        assert!(matches!(builder.insert(key, 0), Err(Error::OutOfOrder { .. })));
    }
    assert_eq!(
        builder.insert(b"a\n", 0).unwrap_err().to_string(),
        r#"the key "a\n" came after "bb": insert keys in ascending byte order"#
    );
    builder.insert(b"bb\0", 2).unwrap();
    assert_eq!(builder.len(), 3);
    assert_eq!(builder.finish().unwrap(), build(&numbered(["", "bb", "bb\0"])).into_inner());
}

#[test]
fn states_reach_the_writer_while_keys_are_still_coming() {
    struct Counter<'a>(&'a Cell<usize>);

    impl Write for Counter<'_> {
        fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
            self.0.set(self.0.get() + bytes.len());
            Ok(bytes.len())
        }

        fn flush(&mut self) -> io::Result<()> {
            Ok(())
        }
    }

    let written = Cell::new(0);
    let mut builder = Builder::new(Counter(&written)).unwrap();
    scattered_keys(20_000).iter().for_each(|(key, &value)| builder.insert(key, value).unwrap());
    let early = written.get();
    builder.finish().unwrap();
    assert!(written.get() > 300_000 && written.get() - early < 40_000, "{early} of {written:?}");
}

#[test]
fn a_failed_write_is_never_followed_by_a_finished_file() {
    assert!(matches!(Builder::new(FailsOnce { room: 3 }), Err(Error::Io(_))));

    let mut builder = Builder::new(FailsOnce { room: 100 }).unwrap();
    let accepted: Vec<_> = scattered_keys(5_000)
        .iter()
        .map(|(key, &value)| builder.insert(key, value).is_ok())
        .collect();
    assert!(accepted.contains(&false) && accepted.is_sorted_by(|a, b| a >= b));
    assert!(matches!(builder.finish(), Err(Error::Io(_))));
}

#[test]
fn a_footer_may_count_a_repeated_key_twice_as_vellums_does() {
    let fst = Fst::new(fst_file(&unhex("00 10 85"), 2)).unwrap();
    assert_eq!(fst.stream().into_vec().unwrap(), [(b"a".to_vec(), 0)]);
}
