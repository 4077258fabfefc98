//! Random maps, checked against `BTreeMap` and the `fst` crate.

use std::collections::BTreeMap;
use std::ops::{Bound, RangeBounds};

use pipbag::fst::{Hit, Merge};
use proptest::collection::{btree_map, vec};
use proptest::prelude::*;
use proptest::sample::select;

use crate::support::{Model, build, filtered, numbered, reversed, seeded};

/// Few letters make keys share much. Two have a short code, and two are at the edges of the order.
fn key() -> impl Strategy<Value = Vec<u8>> {
    vec(select(&[0, b'a', b'b', 0xfe, 0xff][..]), 0..6)
}

/// Values of every width.
fn value() -> impl Strategy<Value = u64> {
    let any_width = (any::<u64>(), 0..64).prop_map(|(value, shift)| value >> shift);
    prop_oneof![0..3u64, any_width, Just(u64::MAX)]
}

fn model() -> impl Strategy<Value = Model> {
    prop_oneof![btree_map(key(), value(), 0..60), btree_map(key(), Just(0), 0..60)]
}

fn bound() -> impl Strategy<Value = Bound<Vec<u8>>> {
    let (included, excluded) = (key().prop_map(Bound::Included), key().prop_map(Bound::Excluded));
    prop_oneof![included, excluded, Just(Bound::Unbounded)]
}

/// The crate writes version 3. While no state has over 32 transitions, that is version 1 with
/// another number in front and a checksum behind.
fn as_the_fst_crate_writes_it(model: &Model) -> Vec<u8> {
    let map = fst::Map::from_iter(model.iter().map(|(key, &value)| (key, value))).unwrap();
    let mut bytes = map.into_fst().into_inner();
    bytes[0] = 1;
    bytes.truncate(bytes.len() - 4);
    bytes
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn lookups_agree_with_a_btree(model in model(), others in vec(key(), 20)) {
        let fst = build(&model);
        prop_assert_eq!(fst.len(), model.len() as u64);
        for key in model.keys().chain(&others) {
            prop_assert_eq!(fst.get(key)?, model.get(key).copied());
        }
    }

    #[test]
    fn ranges_and_prefixes_agree_with_a_btree_both_ways(
        model in model(),
        queries in vec((bound(), bound(), key()), 8),
    ) {
        let fst = build(&model);
        for (start, end, prefix) in &queries {
            let range = (start.as_ref().map(Vec::as_slice), end.as_ref().map(Vec::as_slice));
            let in_range = |key: &[u8]| RangeBounds::<[u8]>::contains(&range, key);
            let expected = filtered(&model, in_range);
            prop_assert_eq!(&fst.range(range).into_vec()?, &expected);
            prop_assert_eq!(fst.range(range).rev().into_vec()?, reversed(expected));

            let prefix = &prefix[..prefix.len() / 2];
            let expected = filtered(&model, |key| key.starts_with(prefix));
            prop_assert_eq!(&fst.prefix(prefix).into_vec()?, &expected);
            prop_assert_eq!(fst.prefix(prefix).rev().into_vec()?, reversed(expected));

            let expected = filtered(&model, |key| in_range(key) && key.starts_with(prefix));
            prop_assert_eq!(fst.range(range).prefix(prefix).into_vec()?, expected);
        }
    }

    #[test]
    fn the_bytes_are_those_of_the_fst_crate(model in model()) {
        prop_assert_eq!(build(&model).into_inner(), as_the_fst_crate_writes_it(&model));
    }

    #[test]
    fn the_fst_crate_reads_wide_states(model in btree_map(vec(any::<u8>(), 1..3), value(), 2..150)) {
        let peer = fst::Map::new(build(&model).into_inner())?;
        prop_assert_eq!(peer.stream().into_byte_vec(), Vec::from_iter(model));
    }

    #[test]
    fn a_merge_lists_each_key_once_with_all_its_values(
        models in vec(model(), 0..5),
        reverse: bool,
    ) {
        let mut expected = BTreeMap::<_, Vec<_>>::new();
        for (stream, model) in models.iter().enumerate() {
            for (key, &value) in model {
                expected.entry(key.clone()).or_default().push(Hit { stream, value });
            }
        }
        let fsts: Vec<_> = models.iter().map(build).collect();
        // Every other stream runs against the first, and has to be turned.
        let streams = fsts.iter().enumerate().map(|(position, fst)| {
            if reverse == (position % 2 == 0) { fst.stream().rev() } else { fst.stream() }
        });
        let mut merge = Merge::new(streams);
        let mut merged = Vec::new();
        while let Some((key, hits)) = merge.next()? {
            merged.push((key.to_vec(), hits.to_vec()));
        }
        prop_assert_eq!(if reverse { reversed(merged) } else { merged }, Vec::from_iter(expected));
    }
}

/// These have far more states than the builder remembers, so what it evicts decides the bytes.
#[test]
fn large_maps_have_the_bytes_of_the_fst_crate() {
    let mut rng = fastrand::Rng::with_seed(1);
    let hex = (0..20_000).map(|_| (format!("{:010x}", rng.u64(..1 << 40)).into(), rng.u64(..4)));
    let hex: Model = hex.collect();
    let dense = (0..150_000).map(|_| (format!("{:07o}", rng.u32(..1 << 19)).into(), rng.u64(..3)));
    for model in [hex, dense.collect()] {
        assert!(build(&model).into_inner() == as_the_fst_crate_writes_it(&model));
    }
}

#[test]
fn adjusting_a_started_stream_starts_it_afresh() {
    let fst = build(&numbered(["a", "b", "c"]));
    let mut stream = fst.stream();
    assert_eq!(stream.next().unwrap(), Some((&b"a"[..], 0)));
    let mut stream = stream.rev();
    assert_eq!(stream.next().unwrap(), Some((&b"c"[..], 2)));
    let mut stream = stream.prefix(b"c");
    assert_eq!(stream.next().unwrap(), Some((&b"c"[..], 2)));
    assert_eq!(stream.next().unwrap(), None);
    assert_eq!(stream.next().unwrap(), None);
}
