//! Transactions that outgrow their memory and spill to disk.

use pipbag::{Bag, Error, Record, Store, View};

use crate::support::{Folder, collect, keys, options, put, try_put};

#[derive(Bag, Record, Clone, Debug, PartialEq)]
struct Entry {
    #[record(key)]
    id: u32,
    #[record(unique)]
    serial: u32,
    #[record(index)]
    round: u8,
    padding: String,
}

const COUNT: u32 = 2000;

fn entry(id: u32, round: u8) -> Entry {
    Entry { id, serial: id, round, padding: "x".repeat(100) }
}

/// In no order, and about fifteen times the memory that a transaction is given.
fn entries() -> Vec<Entry> {
    (0..COUNT).map(|step| entry(step * 7919 % COUNT, 0)).collect()
}

fn open(folder: &Folder) -> Store {
    options().transaction_memory(16 << 10).open(folder.path()).unwrap()
}

#[test]
fn later_writes_override_spilled_ones() {
    let folder = Folder::new();
    let store = open(&folder);
    put(&store, &[entry(1, 9), entry(COUNT, 9)]);
    let mut tx = store.write().unwrap();
    entries().iter().for_each(|entry| tx.put(entry).unwrap());
    (0..COUNT).step_by(4).for_each(|id| tx.put(&entry(id, 1)).unwrap());
    (1..COUNT).step_by(4).for_each(|id| assert!(tx.remove::<Entry>(id).unwrap()));
    assert!(matches!(tx.insert(&entry(2, 0)), Err(Error::DuplicateKey { .. })));
    assert_eq!(tx.get::<Entry>(0).unwrap(), Some(entry(0, 1)));

    let check = |view: &View| {
        assert_eq!(collect(view.distinct(Entry::ROUND)), [(0, 1000), (1, 500), (9, 1)]);
        assert_eq!(keys(view, Entry::SERIAL.range(..6)), [0, 2, 3, 4]);
        assert_eq!((view.len::<Entry>().unwrap(), view.get::<Entry>(1).unwrap()), (1501, None));
    };
    check(&tx.view().unwrap());
    tx.commit("Load").unwrap();
    check(&store.read().unwrap());
    drop(store);
    let store = open(&folder);
    check(&store.read().unwrap());
    assert!(store.verify().unwrap().problems.is_empty());
}

#[test]
fn a_duplicate_far_from_its_twin_commits_nothing_and_leaves_no_files() {
    let folder = Folder::new();
    let store = open(&folder);
    put(&store, &[entry(COUNT + 1, 0)]);
    let files = || std::fs::read_dir(folder.path()).unwrap().count();
    let (files_before, mut records) = (files(), entries());
    records.push(Entry { serial: 0, ..entry(COUNT, 0) });
    assert!(matches!(try_put(&store, &records), Err(Error::NotUnique { .. })));
    assert_eq!((store.read().unwrap().len::<Entry>().unwrap(), files()), (1, files_before));
}

#[test]
fn a_view_of_spilled_writes_outlives_the_abandoned_transaction() {
    let folder = Folder::new();
    let store = open(&folder);
    let mut tx = store.write().unwrap();
    entries().iter().for_each(|entry| tx.put(entry).unwrap());
    let view = tx.view().unwrap();
    drop(tx);
    assert!(collect(view.keys::<Entry>(..)).into_iter().eq(0..COUNT));
    assert_eq!(store.read().unwrap().len::<Entry>().unwrap(), 0);
}

#[test]
fn megabytes_of_rows_are_indexed_while_they_are_merged_and_written() {
    #[derive(Bag, Record)]
    struct Page {
        #[record(key)]
        id: u32,
        #[record(index(each))]
        residues: [u32; 2],
        text: String,
    }

    let folder = Folder::new();
    let options = options().transaction_memory(700 << 10).checkpoint_after(1 << 20);
    let page = |id| Page { id, residues: [id % 7, id % 11], text: "x".repeat(1000) };
    let pages = Vec::from_iter((0..3000).map(|step| page(step * 7919 % 3000)));
    put(&options.open(folder.path()).unwrap(), &pages);

    let store = folder.open();
    assert_eq!(store.stats().unwrap().layers, 1);
    for residue in 0..11 {
        let expected = (0..3000).filter(|id| id % 7 == residue || id % 11 == residue);
        let found = keys(&store.read().unwrap(), Page::RESIDUES.eq(residue));
        assert_eq!(found, Vec::from_iter(expected));
    }
}
