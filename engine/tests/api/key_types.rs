//! Tables and indexes are in the order of their Rust type, for every kind of key.

use std::fmt::Debug;
use std::time::{Duration, SystemTime};

use pipbag::{Bag, Id, Query, Record};

use crate::support::{all, at_every_stage, collect, current, keys, memory, put};

/// Stores ascending keys in reverse, and checks scans, ranges and lookups by key and by index.
macro_rules! assert_ascending {
    ($K:ty, $keys:expr) => {{
        #[derive(Bag, Record)]
        struct Keyed {
            #[record(key, index)]
            key: $K,
        }
        let sorted: Vec<$K> = Vec::from_iter($keys);
        let records: Vec<_> = sorted.iter().rev().cloned().map(|key| Keyed { key }).collect();
        at_every_stage(&records, |view| {
            assert_same(&collect(view.keys::<Keyed>(..)), &sorted);
            assert_same(&keys(view, Query::all().order_by(Keyed::KEY)), &sorted);
            for (at, key) in sorted.iter().enumerate() {
                assert!(view.contains::<Keyed>(key).unwrap());
                assert_same(&collect(view.keys::<Keyed>(key..)), &sorted[at..]);
                assert_same(&keys(view, Keyed::KEY.range(..key)), &sorted[..at]);
            }
        });
    }};
}

/// By their text, which tells -0.0 from 0.0 and finds NaN equal to itself.
fn assert_same<K: Debug>(found: &[K], expected: &[K]) {
    assert_eq!(format!("{found:?}"), format!("{expected:?}"));
}

#[test]
fn integers_of_every_width() {
    macro_rules! check {
        ($($signed:ty, $unsigned:ty;)*) => {$(
            assert_ascending!($signed, [<$signed>::MIN, -1, 0, 1, <$signed>::MAX]);
            assert_ascending!($unsigned, [0, 1, 223, 224, <$unsigned>::MAX]);
        )*};
    }
    check!(i8, u8; i16, u16; i32, u32; i64, u64; i128, u128;);
}

#[test]
fn a_range_across_zero() {
    #[derive(Bag, Record)]
    struct Number(#[record(key)] i32);
    at_every_stage(&Vec::from_iter((-300..300).map(Number)), |view| {
        let found = collect(view.range::<Number>(-10..=10));
        assert!(found.iter().map(|number| number.0).eq(-10..=10));
    });
}

#[test]
fn floats_in_their_total_order() {
    assert_ascending!(f64, [-f64::INFINITY, -1.5, -0.0, 0.0, 1.5, f64::INFINITY, f64::NAN]);
    assert_ascending!(f32, [-f32::INFINITY, -1.5, -0.0, 0.0, 1.5, f32::INFINITY, f32::NAN]);
}

#[test]
fn text_bytes_and_tuples_of_them() {
    assert_ascending!(String, ["", "\0", "a", "a\0", "é"].map(String::from));
    assert_ascending!((String, u8), [("a", 2), ("aa", 1), ("b", 2)].map(|(a, b)| (a.into(), b)));
    let parts: [&[u8]; 6] = [&[], &[0], &[0, 0], &[0, 0xff], &[0xff], &[0xff, 0]];
    let pairs = parts.into_iter().flat_map(|a| parts.map(|b| (a.to_vec(), b.to_vec())));
    assert_ascending!((Vec<u8>, Vec<u8>), pairs);
}

#[test]
fn times_newtypes_and_enums() {
    #[derive(Bag, Clone, Debug)]
    struct Isbn(String);
    #[derive(Bag, Clone, Debug)]
    enum Size {
        Small,
        Medium,
        Large,
    }
    let (epoch, tick) = (SystemTime::UNIX_EPOCH, Duration::from_micros(1));
    assert_ascending!(SystemTime, [epoch - tick, epoch, epoch + tick, SystemTime::now()]);
    assert_ascending!(Isbn, ["0", "04", "1"].map(|isbn| Isbn(isbn.into())));
    assert_ascending!(Size, [Size::Small, Size::Medium, Size::Large]);
}

#[test]
#[cfg(feature = "uuid")]
fn uuids() {
    assert_ascending!(uuid::Uuid, [0, 255, 256, u128::MAX].map(uuid::Uuid::from_u128));
}

#[test]
fn a_key_of_several_fields() {
    #[derive(Bag, Record, Debug, PartialEq)]
    struct Reading {
        #[record(key)]
        sensor: String,
        value: f32,
        #[record(key)]
        minute: i64,
    }
    let reading = |sensor: &str, minute| Reading { sensor: sensor.into(), value: 0.5, minute };
    let sorted = [reading("a", -1), reading("a", 300), reading("aa", 1), reading("b", 0)];
    at_every_stage(&sorted, |view| {
        assert_eq!(all::<Reading>(view), sorted);
        assert_eq!(collect(view.prefix::<Reading>(("a",))), sorted[..2]);
        assert_eq!(collect(view.range::<Reading>(("a", 0)..("b", 0))), sorted[1..3]);
        assert_eq!(view.get::<Reading>(("aa", 1)).unwrap().as_ref(), Some(&sorted[2]));
        assert_eq!(view.get::<Reading>(("a", 1)).unwrap(), None);
    });
}

#[test]
fn generated_keys_do_not_clash_between_branches() {
    #[derive(Bag, Record, Debug, PartialEq)]
    struct Note(#[record(key)] Id);
    let notes = || Vec::from_iter((0..100).map(|_| Note(Id::generate())));
    let (main, ours, theirs) = (memory(), notes(), notes());
    let draft = main.create_branch("draft").unwrap();
    put(&main, &ours);
    put(&draft, &theirs);
    main.merge("draft").unwrap();
    assert_eq!(current::<Note>(&main), Vec::from_iter(ours.into_iter().chain(theirs)));
}
