use std::borrow::Cow;
use std::cell::{Cell, OnceCell, RefCell};
use std::collections::{BTreeMap, BTreeSet, BinaryHeap, HashMap, HashSet, LinkedList, VecDeque};
use std::marker::PhantomData;
use std::net::{IpAddr, Ipv4Addr, Ipv6Addr};
use std::num::{NonZero, Saturating, Wrapping};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, OnceLock, RwLock};
use std::time::{Duration, UNIX_EPOCH};

use pipbag::{Id, codec};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::support::{bytes_of, copies, refusal, round_trip};

#[test]
fn integers_keep_their_extremes() {
    macro_rules! extremes {
        ($($T:ty)*) => {$(round_trip([<$T>::MIN, 0, 1, <$T>::MAX]);)*};
    }
    extremes!(u8 u16 u32 u64 u128 usize i8 i16 i32 i64 i128 isize);
    assert!(codec::decode::<u16>(&bytes_of(&65_536_u32)).is_err());
}

#[test]
fn scalars_and_text() {
    round_trip(((), true, '\u{10ffff}', -1.5_f32, f64::INFINITY, String::from("日本\0語")));
    round_trip((NonZero::<u32>::MAX, Wrapping(3_u8), Saturating(-3_i64), PhantomData::<str>));
    round_trip((1..5_u16, 'a'..='z', Id::generate()));
    assert!(codec::decode::<NonZero<u32>>(&[0]).is_err());
}

#[test]
fn bytes_are_stored_as_bytes() {
    assert_eq!(bytes_of(&vec![0_u8, 200, 255]), [3, 0, 200, 255]);
    assert_eq!(bytes_of(&[0_u8, 200, 255]), [0, 200, 255]);
    round_trip((
        vec![255_u8; 300],
        [7_u8; 33],
        Box::<[u8]>::from([1, 2]),
        VecDeque::from([200_u8]),
    ));
}

#[test]
fn options_results_and_boxes() {
    round_trip([None, Some(None), Some(Some(0_u8))]);
    round_trip([Ok(1_u32), Err(String::from("no"))]);
    round_trip((Box::new(5_i32), Box::<str>::from("text"), Box::<Path>::from(Path::new("a/b"))));
    round_trip((Cow::Borrowed("text"), Cow::Borrowed(&[1_u32, 2][..]), Cow::Borrowed(&9_u64)));
}

#[test]
fn collections() {
    round_trip((vec![(); 3], [0_u32; 0], [[1_i16, -1]; 2], LinkedList::from(['a', 'b'])));
    round_trip((BTreeSet::from([-200, -1, 0, 300]), HashSet::from([-1_i8, 0, 1])));
    round_trip(BTreeMap::from([((2_u32, true), vec![1.5]), ((300, false), vec![])]));
    round_trip(HashMap::from(["b", "aa", "", "a"].map(|key| (key.to_owned(), key.len()))));
    round_trip((1_u8, 2_u8, 3_u8, 4_u8, 5_u8, 6_u8, 7_u8, 8_u8, 9_u8, 10_u8, 11_u8, 12_u8));
    for heap in copies(&BinaryHeap::from([3, 1, 3, 2])) {
        assert_eq!(heap.into_sorted_vec(), [1, 2, 3, 3]);
    }
}

#[test]
fn hashed_keys_are_written_in_their_own_order() {
    let words = ["", "a", "a\0", "common start", "common start!", "common stop"].map(String::from);
    assert_eq!(bytes_of(&HashSet::from(words.clone())), bytes_of(&words.to_vec()));
    let numbers = [i64::MIN, -300, -1, 0, 1, 300, i64::MAX];
    assert_eq!(bytes_of(&HashSet::from(numbers)), bytes_of(&numbers.to_vec()));
}

#[test]
fn cells_and_locks() {
    round_trip((Cell::new(1_u8), RefCell::new(2_u8), OnceCell::from(3_u8), OnceLock::<u8>::new()));
    for (mutex, lock) in copies(&(Mutex::new(4_u8), RwLock::new(5_u8))) {
        assert_eq!((mutex.into_inner().unwrap(), lock.into_inner().unwrap()), (4, 5));
    }
    let cells = vec![RefCell::new(1_u8), RefCell::new(2)];
    let _borrowed = cells[1].borrow_mut();
    assert_eq!(refusal(&cells), "field `[1]`: a `RefCell` is mutably borrowed");
}

#[test]
fn times_paths_and_addresses() {
    let span = Duration::new(1_000_000_000, 500);
    round_trip((Duration::MAX, UNIX_EPOCH - span, UNIX_EPOCH + span));
    round_trip(["", "/", "/a/../b", "./c"].map(PathBuf::from));
    round_trip((Ipv4Addr::BROADCAST, Ipv6Addr::LOCALHOST, IpAddr::from([10, 0, 0, 1])));
}

#[cfg(unix)]
#[test]
fn a_path_need_not_be_unicode() {
    use std::os::unix::ffi::OsStrExt;
    round_trip(PathBuf::from(std::ffi::OsStr::from_bytes(b"caf\xe9")));
}

#[test]
fn equal_paths_give_equal_bytes() {
    assert_eq!(bytes_of(&PathBuf::from("a//./b/")), bytes_of(&PathBuf::from("a/b")));
}

#[test]
fn a_huge_count_allocates_nothing() {
    assert!(codec::decode::<Vec<[u64; 512]>>(&bytes_of(&u64::MAX)).is_err());
}

#[test]
fn ids_increase_and_parse() {
    let ids: Vec<_> = (0..1000).map(|_| Id::generate()).collect();
    assert!(ids.is_sorted_by(|a, b| a < b));
    assert!(ids[0].time().elapsed().unwrap() < Duration::from_secs(3600));
    let known: Id = "01arz3ndektsv4rrffq69g5fav".parse().unwrap();
    assert_eq!(known.time(), UNIX_EPOCH + Duration::from_millis(1_469_922_850_259));
    assert_eq!(known.to_string(), "01ARZ3NDEKTSV4RRFFQ69G5FAV");
    assert!(
        ["", "01ARZ", &"8".repeat(26), &"U".repeat(26)].iter().all(|t| t.parse::<Id>().is_err())
    );
    let (_, untyped) =
        pipbag::bag::from_slice_untyped(&pipbag::bag::to_vec(&known).unwrap()).unwrap();
    assert!(untyped.to_string().contains(&known.to_string()), "{untyped}");
}

type Mixed = (HashMap<String, Vec<i64>>, Option<HashSet<(u32, Vec<u8>)>>, Result<char, [i128; 2]>);

proptest! {
    #![proptest_config(ProptestConfig { cases: 24, rng_seed: RngSeed::Fixed(1), ..Default::default() })]

    #[test]
    fn hash_maps_give_the_bytes_of_sorted_maps(entries: Vec<(String, i64)>, items: Vec<(i16, u64)>) {
        let (hashed, sorted) = (HashMap::<_, _>::from_iter(entries.clone()), BTreeMap::from_iter(entries));
        prop_assert_eq!(bytes_of(&hashed), bytes_of(&sorted));
        let (hashed, sorted) = (HashSet::<_>::from_iter(items.clone()), BTreeSet::from_iter(items));
        prop_assert_eq!(bytes_of(&hashed), bytes_of(&sorted));
    }

    #[test]
    fn random_values_come_back(value: Mixed) {
        prop_assert_eq!(copies(&value), [value.clone(), value]);
    }
}
