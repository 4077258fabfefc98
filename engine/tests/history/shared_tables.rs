//! Tables whose records outlive merges and reverts.

use pipbag::{Bag, CommitId, Error, Format, Record, Store, schema::Schema};

#[derive(Bag, Record)]
#[record(shared)]
struct Content {
    #[record(key)]
    id: u8,
}

fn change(store: &Store, added: &[u8], removed: &[u8]) -> CommitId {
    let mut tx = store.write().unwrap();
    added.iter().for_each(|&id| tx.put(&Content { id }).unwrap());
    removed.iter().for_each(|id| assert!(tx.remove::<Content>(id).unwrap()));
    tx.commit("change").unwrap()
}

fn ids(store: &Store) -> Vec<u8> {
    store.read().unwrap().keys::<Content>(..).unwrap().map(Result::unwrap).collect()
}

#[test]
fn a_merge_keeps_what_either_side_has() {
    let store = Store::memory().unwrap();
    change(&store, &[1, 2, 3], &[]);
    let side = store.create_branch("side").unwrap();
    change(&store, &[4], &[1, 3]);
    change(&side, &[5], &[2, 3]);
    store.merge("side").unwrap();
    assert_eq!(ids(&store), [1, 2, 4, 5]);
}

#[test]
fn a_revert_removes_none_and_brings_back_all_that_the_parent_had() {
    let store = Store::memory().unwrap();
    let first = change(&store, &[1, 2], &[]);
    let second = change(&store, &[3], &[]);
    change(&store, &[], &[1]);
    store.revert(first).unwrap();
    assert_eq!(ids(&store), [2, 3]);
    store.revert(second).unwrap();
    assert_eq!(ids(&store), [1, 2, 3]);
}

#[test]
fn the_mark_is_stored_and_needs_format_2() {
    assert!(Schema::from_bytes(Content::schema().unwrap().as_bytes()).unwrap().is_shared());
    let folder = tempfile::tempdir().unwrap();
    let store = Store::options().format(Format::V1).open(folder.path()).unwrap();
    let mut tx = store.write().unwrap();
    tx.put(&Content { id: 1 }).unwrap();
    assert!(matches!(tx.commit("shared"), Err(Error::NeedsUpgrade { .. })));
}
