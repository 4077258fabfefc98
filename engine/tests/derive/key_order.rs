use std::collections::{BTreeSet, VecDeque};
use std::net::IpAddr;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Duration, UNIX_EPOCH};

use pipbag::{Bag, KeyPrefix, KeyRange};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::support::{ascending, key_of};

#[test]
fn integers_of_every_width() {
    macro_rules! widths {
        ($($Signed:ty, $Unsigned:ty;)*) => {$(
            ascending([<$Signed>::MIN].into_iter().chain(-10..=10).chain([<$Signed>::MAX]));
            ascending([0, 1, 223, 224, <$Unsigned>::MAX]);
        )*};
    }
    widths!(i8, u8; i16, u16; i32, u32; i64, u64; i128, u128; isize, usize;);
}

#[test]
fn floats_in_their_total_order() {
    ascending([-f64::NAN, f64::NEG_INFINITY, -1.5, -0.0, 0.0, 1.5, f64::INFINITY, f64::NAN]);
    ascending([-f32::NAN, f32::NEG_INFINITY, -1.5, -0.0, 0.0, 1.5, f32::INFINITY, f32::NAN]);
}

#[test]
fn parts_of_a_key_do_not_run_together() {
    ascending([("a", 2), ("aa", 1), ("b", 2)].map(|(text, number)| (text.to_owned(), number)));
    ascending([("a", "bc"), ("ab", "c")].map(|(a, b)| (a.to_owned(), b.to_owned())));
    ascending([None, Some(String::new()), Some("\0".into())]);
    ascending([&[][..], &[0], &[0, 0], &[0, 255], &[1], &[255], &[255, 0]].map(<[u8]>::to_vec));
}

#[test]
fn other_standard_types() {
    ascending([false, true]);
    ascending(['\0', 'a', 'é', '語']);
    ascending([[0_u8, 255], [1, 0]]);
    ascending([["a", "b"], ["aa", ""]].map(|pair| pair.map(String::from)));
    ascending([Ok(9_u8), Err(-1_i8)]);
    ascending(["", "a"].map(Box::<str>::from));
    ascending([vec![], vec![-1], vec![-1, 0], vec![0]].map(VecDeque::from));
    ascending([
        UNIX_EPOCH - Duration::from_micros(1),
        UNIX_EPOCH,
        UNIX_EPOCH + Duration::from_secs(9),
    ]);
    ascending(["9.0.0.1", "10.0.0.1", "::1"].map(|text| text.parse::<IpAddr>().unwrap()));
    ascending(BTreeSet::from(["/", "/a", "a", "a/b", "a-b", "a.b"].map(PathBuf::from)));
    assert_eq!(key_of::<Arc<str>>(Arc::<str>::from("a")), key_of::<Arc<str>>("a"));
}

#[derive(Bag, Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[repr(i8)]
enum Level {
    High = 10,
    Higher,
    Low = -3,
    Custom(u8) = 1 << 1,
}

#[derive(Bag, Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Name(String);

#[test]
fn derived_types_sort_as_their_derived_ord() {
    #[derive(Bag, Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
    struct Nothing;

    #[derive(Bag, Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
    #[bag(transparent)]
    struct Byte(u8);

    ascending(BTreeSet::from([Level::High, Level::Higher, Level::Low, Level::Custom(4)]));
    ascending(["", "a", "aa"].map(|text| (Nothing, Name(text.into()))));
    ascending([vec![Byte(0)], vec![Byte(0), Byte(255)], vec![Byte(240)]]);
}

#[test]
fn ranges_hold_what_their_rust_ranges_hold() {
    fn members(range: impl KeyRange<i64>) -> Vec<i64> {
        (-2..=2).filter(|number| range.byte_range().contains(&key_of::<i64>(number))).collect()
    }
    assert_eq!(members(-1..1), [-1, 0]);
    assert_eq!(members(1..=1), [1]);
    assert_eq!(members(..0), [-2, -1]);
    assert_eq!(members(..=-2), [-2]);
    assert_eq!(members(1..), [1, 2]);
    assert_eq!(members(..), [-2, -1, 0, 1, 2]);

    let none = key_of::<Option<u8>>(None::<u8>);
    assert!(!KeyRange::<Option<u8>>::byte_range(&(..5)).contains(&none));
    assert!(KeyRange::<Option<u8>>::byte_range(&(..Some(5))).contains(&none));
}

#[test]
fn prefixes() {
    fn starts<K>(key: impl pipbag::AsKey<K>, prefix: impl KeyPrefix<K>) -> bool {
        prefix.byte_range().contains(&key_of(key))
    }
    assert!(starts::<String>("abc", "ab") && !starts::<String>("ac", "ab"));
    assert!(starts::<Option<Name>>(Name("abc".into()), "ab"));
    assert!(!starts::<Option<String>>(None::<&str>, ""));
    assert!(
        starts::<Vec<u8>>(b"\xff\xff\x01", b"\xff\xff") && !starts::<Vec<u8>>(b"\xff", b"\xff\xff")
    );
    assert!(starts::<Vec<u32>>([1, 2, 3], [1, 2]) && !starts::<Vec<u32>>([1], [1, 2]));
    assert!(starts::<(String, u8, u8)>(("a", 1, 2), ("a", 1)));
    assert!(!starts::<(String, u8)>(("ab", 1), ("a",)));
    assert!(starts::<PathBuf>("a/b", Path::new("a")) && starts::<PathBuf>("/a", Path::new("/")));
    assert!(!starts::<PathBuf>("ab", Path::new("a")));
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 24, rng_seed: RngSeed::Fixed(1), ..Default::default() })]

    #[test]
    fn random_keys_sort_as_their_ord(
        keys in prop::collection::btree_set(
            ("[a\0]{0,2}", prop::collection::vec(prop::option::of(-1..=1_i64), 0..3), any::<i128>()),
            0..30,
        ),
    ) {
        ascending(keys);
    }
}
