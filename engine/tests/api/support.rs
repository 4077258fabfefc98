//! Stores in temporary folders, and shorthand for filling and reading them.

use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;

use pipbag::backend::{Append, Backend, File, MemoryBackend};
use pipbag::{CommitId, Durability, Options, Query, Record, Result, Store, View};
use tempfile::TempDir;

/// A place for a store that is opened more than once.
pub struct Folder(TempDir);

impl Folder {
    pub fn new() -> Self {
        Self(TempDir::new().unwrap())
    }

    pub fn path(&self) -> &Path {
        self.0.path()
    }

    pub fn open(&self) -> Store {
        options().open(self.path()).unwrap()
    }
}

pub fn options() -> Options {
    Store::options().durability(Durability::Unsynced)
}

pub fn memory() -> Store {
    Store::memory().unwrap()
}

pub fn try_put<T: Record>(store: &Store, records: &[T]) -> Result<CommitId> {
    let mut tx = store.write()?;
    records.iter().try_for_each(|record| tx.put(record))?;
    tx.commit("Put records")
}

pub fn put<T: Record>(store: &Store, records: &[T]) -> CommitId {
    try_put(store, records).unwrap()
}

pub fn collect<T>(items: Result<impl Iterator<Item = Result<T>>>) -> Vec<T> {
    items.unwrap().map(Result::unwrap).collect()
}

pub fn all<T: Record>(view: &View) -> Vec<T> {
    collect(view.iter::<T>())
}

/// The records of the branch's head.
pub fn current<T: Record>(store: &Store) -> Vec<T> {
    all(&store.read().unwrap())
}

/// The keys of the matching records, after checking that `count` agrees.
pub fn keys<T: Record>(view: &View, query: Query<T>) -> Vec<T::Key> {
    let keys = collect(view.find_keys(query.clone()));
    assert_eq!(view.count(query).unwrap(), keys.len() as u64);
    keys
}

/// The names of the indexes that the table "things" is stored with.
pub fn index_names(store: &Store) -> Vec<String> {
    let table = store.read().unwrap().table("things").unwrap();
    table.schema().indexes().iter().map(|index| index.name().into()).collect()
}

/// Runs `check` wherever the records can be: in a transaction, in the log, half in a snapshot, in a
/// reopened store, and compacted.
pub fn at_every_stage<T: Record>(records: &[T], check: impl Fn(&View)) {
    let (folder, (early, late)) = (Folder::new(), records.split_at(records.len() / 2));
    let store = folder.open();
    put(&store, early);
    store.checkpoint().unwrap();
    let mut tx = store.write().unwrap();
    late.iter().for_each(|record| tx.put(record).unwrap());
    check(&tx.view().unwrap());
    tx.commit("Put the rest").unwrap();
    check(&store.read().unwrap());
    store.checkpoint().unwrap();
    drop(store);
    let store = folder.open();
    check(&store.read().unwrap());
    store.compact().unwrap();
    check(&store.read().unwrap());
}

/// Defines versions of one table's record type.
macro_rules! versions {
    ($($(#[$attribute:meta])* $Name:ident { $($fields:tt)* })*) => {$(
        #[derive(pipbag::Bag, pipbag::Record, Clone, Debug, PartialEq)]
        #[record(table = "things")]
        #[bag(rename = "Thing")]
        $(#[$attribute])*
        struct $Name { $($fields)* }
    )*};
}
pub(crate) use versions;

/// A backend without a lock, as an object store is. Its temporary files can be made to panic.
#[derive(Debug, Default)]
pub struct Lockless {
    files: MemoryBackend,
    pub refuses_scratch: AtomicBool,
}

impl Backend for Lockless {
    fn location(&self) -> String {
        self.files.location()
    }

    fn list(&self) -> io::Result<Vec<String>> {
        self.files.list()
    }

    fn open(&self, name: &str) -> io::Result<Arc<dyn File>> {
        self.files.open(name)
    }

    fn create(&self, name: &str) -> io::Result<Box<dyn Append>> {
        self.files.create(name)
    }

    fn remove(&self, name: &str) -> io::Result<()> {
        self.files.remove(name)
    }

    fn scratch_dir(&self) -> PathBuf {
        assert!(!self.refuses_scratch.load(Relaxed), "no room");
        self.files.scratch_dir()
    }
}
