//! Random writes, checkpoints, compactions and reopens, checked against a model.

use fastrand::Rng;
use pipbag::{Error, Options, Store};

use crate::model::{self, Item, Model, check};
use crate::support::{Folder, options};

/// Makes random edits, and commits them or not.
fn transaction(rng: &mut Rng, store: &Store, model: &mut Model) {
    let (mut tx, mut draft) = (store.write().unwrap(), model.clone());
    let most = if rng.u8(..5) == 0 { 80 } else { 8 };
    for _ in 0..rng.usize(..most) {
        let item = model::item(rng);
        match rng.u8(..40) {
            0 => check(rng, &tx.view().unwrap(), &draft),
            1..12 => {
                assert_eq!(tx.remove::<Item>(item.id).unwrap(), draft.remove(&item.id).is_some())
            }
            12..16 => {
                assert_eq!(tx.insert(&item).is_err(), draft.contains_key(&item.id));
                draft.entry(item.id).or_insert(item);
            }
            16..20 => assert_eq!(tx.get::<Item>(item.id).unwrap().as_ref(), draft.get(&item.id)),
            _ => {
                tx.put(&item).unwrap();
                draft.insert(item.id, item);
            }
        }
    }
    if rng.u8(..10) == 0 {
        return;
    }
    match (tx.commit("Edit at random"), model::has_duplicates(&draft)) {
        (Ok(_), false) => *model = draft,
        (Err(Error::NotUnique { .. }), true) => {}
        (outcome, has_duplicates) => panic!("{outcome:?}, with duplicates: {has_duplicates}"),
    }
}

/// `PIPBAG_SEEDS` says how many histories to try.
fn run(first_seed: u64, options: impl Fn() -> Options) {
    let seeds = std::env::var("PIPBAG_SEEDS").map_or(1, |count| count.parse().unwrap());
    for seed in (first_seed..).take(seeds) {
        println!("seed {seed}");
        history(&mut Rng::with_seed(seed), &options);
    }
}

fn history(rng: &mut Rng, options: &dyn Fn() -> Options) {
    let folder = Folder::new();
    let open = || options().open(folder.path()).unwrap();
    let (mut store, mut model, mut past) = (open(), Model::new(), Vec::new());
    let mut held = (store.read().unwrap(), Model::new());
    for _ in 0..80 {
        match rng.u8(..20) {
            0..3 => store.checkpoint().unwrap(),
            3 => _ = store.compact().unwrap(),
            4..6 => {
                drop(store);
                store = open();
            }
            _ => transaction(rng, &store, &mut model),
        }
        let view = store.read().unwrap();
        check(rng, &view, &model);
        past.push((view.commit_id(), model.clone()));
        if rng.u8(..5) == 0 {
            let (commit, then) = &past[rng.usize(..past.len())];
            check(rng, &store.at(*commit).unwrap(), then);
            check(rng, &held.0, &held.1);
            held = (view, model.clone());
        }
    }
    assert!(model.len() > 10);
    assert!(store.verify().unwrap().problems.is_empty());
}

#[test]
fn with_the_usual_options() {
    run(1000, options);
}

#[test]
fn with_tiny_caches_logs_and_transactions() {
    run(2000, || {
        options()
            .cache_size(0)
            .checkpoint_after(2 << 10)
            .log_size(8 << 10)
            .transaction_memory(1 << 10)
    });
}

#[test]
fn with_element_ids_that_collide() {
    run(3000, || options().id_bits(5).transaction_memory(2 << 10));
}
