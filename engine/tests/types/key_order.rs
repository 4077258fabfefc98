//! Key bytes sort as the values do.

use std::fmt::Debug;
use std::net::IpAddr;
use std::path::PathBuf;
use std::time::{Duration, SystemTime};

use fastrand::Rng;
use pipbag::value;
use pipbag::{AsKey, Bag, Key};

use crate::sample::{integer, many, shape, text};
use crate::support::{bytes, keyed_by, terms, untyped, written};

/// Checks that all ways to a key give the same bytes, which increase strictly and read back.
fn assert_ascending<K: Key + Debug>(keys: &[K]) {
    let schema = &keyed_by::<K>();
    let mut previous = None;
    for key in keys {
        let (record, value, mut typed) = (bytes(key), untyped(key), Vec::new());
        AsKey::<K>::write_key(key, &mut typed);
        assert_eq!(written(|out| value::key_of(schema, &record, out)).unwrap(), typed);
        assert_eq!(written(|out| value::encode_key(schema, &value, out)).unwrap(), typed);
        assert_eq!(terms(schema, schema, &record).unwrap(), [(0, typed.clone())]);
        assert_eq!(value::decode_key(schema, &typed).unwrap(), value);
        assert!(previous.replace(typed.clone()) < Some(typed), "{key:?} is out of order");
    }
}

fn assert_follows_ord<K: Key + Ord + Debug>(keys: impl IntoIterator<Item = K>) {
    let mut keys = Vec::from_iter(keys);
    keys.sort();
    keys.dedup();
    assert_ascending(&keys);
}

#[test]
fn integers_of_every_width() {
    macro_rules! check {
        ($($int:ty),*) => {$(
            let powers = (0..127).flat_map(|bit| [1i128 << bit, -1 << bit]);
            let edges = powers.flat_map(|power| [power - 1, power, power + 1]).chain(-300..=300);
            let fitting = edges.map(|edge| edge as $int);
            assert_follows_ord(fitting.chain([<$int>::MIN, <$int>::MAX]));
        )*};
    }
    check!(u8, u16, u32, u64, u128, usize, i8, i16, i32, i64, i128, isize);
}

#[test]
fn floats_in_their_total_order() {
    macro_rules! check {
        ($($float:ident),*) => {$(
            let tiny = $float::from_bits(1);
            let positive = [0.0, tiny, 1.0, 1.5, $float::MAX, $float::INFINITY, $float::NAN];
            let negative = positive.into_iter().rev().map(|float| -float);
            assert_ascending(&negative.chain(positive).collect::<Vec<_>>());
        )*};
    }
    check!(f32, f64);
}

#[test]
fn compound_keys_part_by_part() {
    assert_ascending(&[("a", 2), ("aa", 1), ("b", 2)].map(|(text, n)| (text.to_owned(), n)));
    assert_ascending(&[("a", "bc"), ("ab", "c")].map(|(a, b)| (a.to_owned(), b.to_owned())));
    assert_ascending(&[None, Some(String::new()), Some("\0".to_owned())]);
}

#[test]
fn parts_that_hold_the_lowest_and_highest_bytes() {
    let alphabet = [0u8, 1, 0xfe, 0xff];
    let pairs = alphabet.into_iter().flat_map(|a| alphabet.map(|b| vec![a, b]));
    let parts: Vec<_> = pairs.chain(alphabet.map(|byte| vec![byte])).chain([vec![]]).collect();
    assert_follows_ord(parts.iter().flat_map(|a| parts.iter().map(|b| (a.clone(), b.clone()))));
}

#[test]
fn enums_by_discriminant() {
    #[derive(Bag, Debug)]
    enum Level {
        High = 300,
        Low = -1,
        Middle,
    }
    assert_ascending(&[Level::Low, Level::Middle, Level::High]);
}

#[test]
fn random_keys_of_other_types() {
    fn check<K: Key + Ord + Debug>(mut make: impl FnMut(&mut Rng) -> K) {
        let rng = &mut Rng::with_seed(4);
        // Both at the end of a key and before another part, which differ for strings.
        assert_follows_ord((0..200).map(|_| make(rng)));
        assert_follows_ord((0..200).map(|_| (make(rng), rng.bool())));
    }
    let length = |rng: &mut Rng| Duration::new(rng.u64(..3), rng.u32(..1_000_000_000));
    check(text);
    check(integer);
    check(|rng| rng.char(..));
    check(shape);
    check(|rng| many::<_, Vec<_>>(rng, text));
    check(|rng| ([rng.u8(..2), 0xff], [text(rng), text(rng)], ()));
    check(|rng| many::<_, PathBuf>(rng, |rng| ["a", "a-b", "a0", "b"][rng.usize(..4)]));
    check(|rng| SystemTime::UNIX_EPOCH + length(rng) - length(rng));
    check(length);
    check(|rng| match rng.bool() {
        true => IpAddr::from(rng.u32(..).to_be_bytes()),
        false => IpAddr::from(rng.u128(..).to_be_bytes()),
    });
}
