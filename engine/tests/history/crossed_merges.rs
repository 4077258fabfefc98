//! Devices that merge each other's heads at the same moment.

use pipbag::backend::testing::{Operation, SimulatedDisk};
use pipbag::{Bag, CommitId, ConflictKind, Merge, Record, Resolver, Store};

use crate::support::{clone_of, conflicts, head, put, records, store_with};

#[derive(Bag, Record, Clone, Debug, Default, PartialEq)]
struct Card {
    #[record(key)]
    id: u32,
    counts: (u32, u32, u32, u32),
}

fn card(store: &Store) -> [u32; 4] {
    store.read().unwrap().get::<Card>(0).unwrap().unwrap().counts.into()
}

fn set(store: &Store, field: usize, value: u32) -> CommitId {
    let mut counts = card(store);
    counts[field] = value;
    put(store, &[Card { id: 0, counts: counts.into() }])
}

fn devices(count: usize) -> Vec<Store> {
    let first = store_with(&[Card::default()]);
    (0..count).map(|_| clone_of(&first)).collect()
}

/// Each device merges the heads that its `peers` had before any of them merged.
fn exchange(
    all: &[Store],
    peers: impl Fn(usize) -> Vec<usize>,
    resolver: fn() -> Resolver<'static>,
) -> Vec<Merge> {
    let (heads, mut merges) = (Vec::from_iter(all.iter().map(head)), Vec::new());
    for (at, device) in all.iter().enumerate() {
        for peer in peers(at) {
            device.fetch(&all[peer], heads[peer]).unwrap();
            merges.push(device.merge_with(heads[peer], resolver()).unwrap());
        }
    }
    merges
}

fn exchange_with_all(all: &[Store]) -> Vec<Merge> {
    exchange(all, |_| (0..all.len()).collect(), Resolver::new)
}

#[test]
fn edits_of_different_fields_never_conflict_however_often_merges_cross() {
    for (count, rounds) in [(2, 80), (4, 40)] {
        let all = devices(count);
        for round in 1..=rounds {
            all.iter().enumerate().for_each(|(field, device)| _ = set(device, field, round));
            exchange_with_all(&all);
            let expected = std::array::from_fn(|field| if field < count { round } else { 0 });
            all.iter().for_each(|device| assert_eq!(card(device), expected));
        }
    }
}

#[test]
fn edits_that_travel_round_a_ring_arrive_in_order() {
    let all = devices(4);
    for round in 1..=40_u32 {
        all.iter().enumerate().for_each(|(field, device)| _ = set(device, field, round));
        exchange(&all, |at| vec![(at + 1) % 4], Resolver::new);
        for (at, device) in all.iter().enumerate() {
            let age = |field: usize| ((field + 4 - at) % 4).saturating_sub(1) as u32;
            assert_eq!(card(device), std::array::from_fn(|field| round.saturating_sub(age(field))));
        }
    }
}

#[test]
fn devices_with_the_same_edits_settle_on_one_head_without_another_commit() {
    let all = devices(4);
    all.iter().enumerate().for_each(|(field, device)| _ = set(device, field, 1));
    exchange_with_all(&all);
    assert!(!exchange_with_all(&all).iter().any(|merge| matches!(merge, Merge::Committed(_))));
    assert!(all.iter().all(|device| head(device) == head(&all[0]) && card(device) == [1; 4]));
    assert!(exchange_with_all(&all).iter().all(|merge| matches!(merge, Merge::UpToDate(_))));
}

#[test]
fn a_push_may_replace_a_merge_whose_edits_it_has() {
    let all = devices(2);
    (0..2).for_each(|field| _ = set(&all[field], field, 1));
    exchange_with_all(&all);
    let edited = set(&all[0], 2, 1);
    assert_eq!(all[0].push(&all[1]).unwrap().merge, Merge::FastForward(edited));
    assert_eq!(card(&all[1]), [1, 1, 1, 0]);
}

#[test]
fn a_resolvers_choice_is_an_edit_and_only_its_field_stays_in_dispute() {
    let all = devices(2);
    for (device, value) in all.iter().zip([1, 2]) {
        set(device, 0, value);
    }
    exchange(&all, |at| vec![1 - at], Resolver::ours);
    (0..2).for_each(|at| _ = set(&all[at], at + 1, 7));

    let found = conflicts(all[0].pull(&all[1]));
    assert_eq!(found[0].kind, ConflictKind::Fields(vec!["counts".into()]));
    all[0].pull_with(&all[1], Resolver::theirs()).unwrap();
    assert_eq!(card(&all[0]), [2, 7, 7, 0]);
}

#[test]
fn a_dispute_in_every_round_leaves_the_other_fields_alone_at_any_depth() {
    let all = devices(2);
    for round in 1..=50 {
        for (at, device) in all.iter().enumerate() {
            set(device, 0, 2 * round + at as u32);
            set(device, at + 1, round);
        }
        exchange(&all, |at| vec![1 - at], Resolver::ours);
        assert_eq!(card(&all[0]), [2 * round, round, round, 0]);
    }
    // A clone remembers nothing, so it goes all the way back.
    let copy = clone_of(&all[0]);
    set(&copy, 1, 99);
    copy.pull_with(&all[1], Resolver::theirs()).unwrap();
    assert_eq!(card(&copy), [101, 99, 50, 0]);
}

#[test]
fn a_removed_record_stays_removed_through_crossed_merges() {
    let all = devices(3);
    put(&all[0], &[Card { id: 1, ..Card::default() }]);
    exchange_with_all(&all);
    for round in 1..=5 {
        all.iter().enumerate().for_each(|(field, device)| _ = set(device, field, round));
        if round == 2 {
            all[1].transact("Remove", |tx| tx.remove::<Card>(1)).unwrap();
        }
        exchange(&all, |at| vec![(at + 1) % 3], Resolver::new);
    }
    all.iter().for_each(|device| assert_eq!(records::<Card>(device).len(), 1));
}

#[test]
fn syncing_both_ways_reads_neither_the_table_nor_the_history() {
    let disk = SimulatedDisk::new(0);
    let options = Store::options().cache_size(0);
    let first = options.open_backend(disk.backend("first")).unwrap();
    put(&first, &Vec::from_iter((0..20_000).map(|id| Card { id, ..Card::default() })));
    first.checkpoint().unwrap();
    let all = [options.clone_into_backend(&first, disk.backend("second")).unwrap(), first];
    let reads: Vec<u64> = (1..=60)
        .map(|round| {
            for (at, device) in (0..).zip(&all) {
                put(device, &[Card { id: 2 * round + at, counts: (1, 1, 1, 1) }]);
            }
            let before = disk.count(Operation::Read);
            exchange_with_all(&all);
            disk.count(Operation::Read) - before
        })
        .collect();
    assert!(reads[59] <= 2 * reads[4], "{reads:?}");
}
