//! A crash or a failing call at any point leaves no record without its content.

use std::sync::Arc;

use pipbag::backend::MemoryBackend;
use pipbag::backend::testing::{Fault, Operation, SimulatedDisk};
use pipbag::{Durability, Result, Store};

use crate::support::*;

/// A record's title is the seed and its name the length of its content.
fn put(store: &Store, seed: u64, len: usize) -> Result<()> {
    store.transact("Save", |tx| {
        let blob = tx.write_blob(&noise(seed, len)[..])?;
        tx.put(&Doc { title: seed.to_string(), ..doc(&len.to_string(), blob) })
    })
}

/// Returns the moment at which the last record was acknowledged.
fn work(disk: &SimulatedDisk, durability: Durability) -> Result<u64> {
    let store = Store::options().durability(durability).open_backend(disk.backend("store"))?;
    put(&store, 1, 140_000)?;
    put(&store, 2, 10)?;
    let clone = clone_in_memory(&store)?;
    put(&clone, 3, 10)?;
    store.pull(&clone)?;
    store.compact()?;
    put(&store, 4, 20)?;
    let acknowledged = disk.moment();
    store.prune("main").map(|_| acknowledged)
}

fn clone_in_memory(store: &Store) -> Result<Store> {
    let backend = Arc::new(MemoryBackend::new());
    Store::options().clone_into_backend(store, backend)
}

/// Returns how many records there are, all of which have their content.
fn check(disk: &SimulatedDisk) -> usize {
    let backend = disk.backend("store");
    let store = open(&backend);
    assert_sound(&store);
    store.prune("main").unwrap();
    let (view, mut bytes) = (open(&backend).read().unwrap(), 0);
    for doc in view.iter::<Doc>().unwrap().map(Result::unwrap) {
        let content = noise(doc.title.parse().unwrap(), doc.name.parse().unwrap());
        assert!(try_load(&view, &doc.name).unwrap() == content);
        bytes += content.len() as u64 + 134;
    }
    assert!(pack_bytes(&backend) <= bytes + bytes / 100, "leftovers are reclaimed");
    view.len::<Doc>().unwrap() as usize
}

#[test]
fn after_any_crash() {
    for durability in [Durability::Synced, Durability::Unsynced] {
        let disk = SimulatedDisk::new(0);
        let acknowledged = work(&disk, durability).unwrap();
        for point in disk.crash_points() {
            for crashed in [point.lose_power(point.moment()), point.kill()] {
                let is_owed = durability == Durability::Synced && point.moment() >= acknowledged;
                assert!(check(&crashed) == 3 || !is_owed, "{point}");
            }
        }
    }
}

#[test]
fn after_any_failure() {
    let healthy = SimulatedDisk::new(0);
    work(&healthy, Durability::Synced).unwrap();
    for &operation in Operation::ALL {
        let step = if operation == Operation::Read { 3 } else { 1 };
        for successes in (0..healthy.count(operation)).step_by(step) {
            let disk = SimulatedDisk::new(successes);
            disk.inject(Fault::Once(operation, successes));
            let has_worked = work(&disk, Durability::Synced).is_ok();
            disk.heal();
            let records = check(&disk.now().lose_power(successes));
            assert!(records == 3 || !has_worked, "{operation:?} {successes}");
        }
    }
}

#[test]
fn commits_without_blobs_pay_nothing() {
    #[derive(pipbag::Bag, pipbag::Record)]
    struct Count(#[record(key)] u32);
    let calls = |has_blob: bool| {
        let disk = SimulatedDisk::new(0);
        let store = open(&disk.backend("store"));
        has_blob.then(|| save(&store, "file", b"content"));
        let commit = |key| store.transact("Count", |tx| tx.put(&Count(key))).unwrap();
        let count = || Operation::ALL.iter().map(|&it| disk.count(it)).sum::<u64>();
        commit(0);
        let before = count();
        commit(1);
        count() - before
    };
    assert_eq!(calls(true), calls(false));
}
