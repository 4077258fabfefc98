use std::fmt::Debug;
use std::sync::Arc;

use pipbag::backend::MemoryBackend;
use pipbag::{Bag, CommitId, Conflict, Error, Record, Result, Revision, Store};

#[derive(Bag, Record, Clone, Copy, Debug, PartialEq)]
pub struct Item {
    #[record(key)]
    pub id: u32,
    #[record(index)]
    pub colour: u8,
    pub size: u8,
}

pub fn item(id: u32, colour: u8, size: u8) -> Item {
    Item { id, colour, size }
}

pub fn store_with<T: Record>(records: &[T]) -> Store {
    let store = Store::memory().unwrap();
    put(&store, records);
    store
}

pub fn clone_of(store: &Store) -> Store {
    Store::options().clone_into_backend(store, Arc::new(MemoryBackend::new())).unwrap()
}

/// A store with these records, and a branch `other` at the same commit.
pub fn forked<T: Record>(records: &[T]) -> (Store, Store) {
    let main = store_with(records);
    let other = main.create_branch("other").unwrap();
    (main, other)
}

#[track_caller]
pub fn put<T: Record>(store: &Store, records: &[T]) -> CommitId {
    let mut tx = store.write().unwrap();
    records.iter().for_each(|record| tx.put(record).unwrap());
    tx.commit("Put").unwrap()
}

#[track_caller]
pub fn remove(store: &Store, id: u32) -> CommitId {
    let mut tx = store.write().unwrap();
    assert!(tx.remove::<Item>(id).unwrap());
    tx.commit("Remove").unwrap()
}

pub fn head(store: &Store) -> CommitId {
    store.find_commit("HEAD").unwrap().id
}

#[track_caller]
pub fn all<T>(results: Result<impl Iterator<Item = Result<T>>>) -> Vec<T> {
    results.unwrap().collect::<Result<_>>().unwrap()
}

#[track_caller]
pub fn records<T: Record>(store: &Store) -> Vec<T> {
    all(store.read().unwrap().iter::<T>())
}

#[track_caller]
pub fn items_at(store: &Store, revision: impl Into<Revision>) -> Vec<Item> {
    all(store.at(revision).unwrap().iter::<Item>())
}

#[track_caller]
pub fn conflicts(result: Result<impl Debug>) -> Vec<Conflict> {
    match result {
        Err(Error::Conflicts(conflicts)) => conflicts,
        other => panic!("expected conflicts, found {other:?}"),
    }
}

#[track_caller]
pub fn assert_sound(store: &Store) {
    let verification = store.verify().unwrap();
    assert!(verification.is_sound(), "{:?}", verification.problems);
    assert_eq!(verification.commits, store.stats().unwrap().commits);
}

/// Checks that a result is an error of this form.
macro_rules! assert_fails {
    ($result:expr, $error:pat) => {
        match $result.map(drop) {
            Err($error) => {}
            other => panic!("expected {}, found {other:?}", stringify!($error)),
        }
    };
}
pub(crate) use assert_fails;
