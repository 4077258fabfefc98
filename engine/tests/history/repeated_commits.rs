//! The same change, message and parent within one second make the same commit.

use std::sync::Arc;

use pipbag::backend::MemoryBackend;
use pipbag::{Bag, Record, Store};

#[derive(Bag, Record)]
struct Note(#[record(key)] u8);

fn add(branch: &Store, key: u8) -> pipbag::CommitId {
    let mut tx = branch.write().unwrap();
    tx.put(&Note(key)).unwrap();
    tx.commit("Add").unwrap()
}

#[test]
fn a_commit_that_is_logged_again_after_its_child_can_be_cloned() {
    // An attempt fails only if the clock's second turns over during it.
    let attempt = |_| {
        let store = Store::memory().unwrap();
        let twin = store.create_branch("twin").unwrap();
        let first = add(&store, 1);
        add(&store, 2);
        store.checkpoint().unwrap();
        (add(&twin, 1) == first).then_some(store)
    };
    let store = (0..100).find_map(attempt).unwrap();

    let copy = Store::options().clone_into_backend(&store, Arc::new(MemoryBackend::new())).unwrap();
    assert_eq!(copy.branches().unwrap(), store.branches().unwrap());
    assert_eq!(copy.read().unwrap().len::<Note>().unwrap(), 2);
    for store in [store, copy] {
        assert_eq!(store.verify().unwrap().problems, []);
    }
}
