//! Converting a table with a function.

use pipbag::Error;

use crate::support::{Folder, all, current, keys, memory, put, try_put, versions};

versions! {
    Old { #[record(key)] id: u32, #[record(index)] price: String, note: Option<char> }
    New { #[record(key)] id: u32, #[record(unique)] price: u64 }
    Rekeyed { #[record(key)] price: String }
}

fn old(id: u32, price: &str) -> Old {
    Old { id, price: price.into(), note: Some('n') }
}

fn parse(old: Old) -> New {
    New { id: old.id, price: old.price.parse().unwrap() }
}

#[test]
fn one_commit_converts_every_record_and_history_keeps_the_old_ones() {
    let folder = Folder::new();
    let store = folder.open();
    put(&store, &[old(1, "10")]);
    store.checkpoint().unwrap();
    let before = put(&store, &[old(2, "9")]);
    let mut tx = store.write().unwrap();
    tx.put(&old(3, "100")).unwrap();
    tx.migrate(parse).unwrap();
    tx.put(&New { id: 4, price: 0 }).unwrap();
    let after = tx.commit("Store prices as numbers").unwrap();
    assert_eq!(store.find_commit(after).unwrap().parents, [before]);
    drop(store);

    for _ in 0..3 {
        let store = folder.open();
        assert_eq!(keys(&store.read().unwrap(), New::PRICE.range(..)), [4, 2, 1, 3]);
        assert_eq!(all::<Old>(&store.at(before).unwrap()), [old(1, "10"), old(2, "9")]);
        assert_eq!(keys(&store.at(before).unwrap(), Old::PRICE.range(..)), [1, 2]);
        assert!(try_put(&store, &[old(5, "1")]).is_err());
        store.compact().unwrap();
    }
}

#[test]
fn it_may_change_keys_even_to_those_of_other_records() {
    let store = memory();
    put(&store, &[old(1, "10"), old(2, "20")]);
    store
        .transact("Shift", |tx| tx.migrate(|old: Old| New { id: old.id + 1, ..parse(old) }))
        .unwrap();
    assert_eq!(current::<New>(&store), [New { id: 2, price: 10 }, New { id: 3, price: 20 }]);
}

#[test]
fn records_that_would_collide_stop_it() {
    let (store, records) = (memory(), [old(1, "5"), old(2, "5")]);
    put(&store, &records);
    let rekeyed = store.transact("Rekey", |tx| tx.migrate(|Old { price, .. }| Rekeyed { price }));
    assert!(matches!(rekeyed, Err(Error::DuplicateKey { .. })));
    let parsed = store.transact("Parse", |tx| tx.migrate(parse));
    assert!(matches!(parsed, Err(Error::NotUnique { .. })));
    assert_eq!(current::<Old>(&store), records);
}

#[test]
fn a_failed_migration_leaves_its_transaction_as_it_was() {
    let (store, records) = (memory(), [old(1, "5"), old(2, "5"), old(3, "6")]);
    put(&store, &records[..2]);
    let mut tx = store.write().unwrap();
    tx.put(&records[2]).unwrap();
    assert!(tx.migrate(|Old { price, .. }| Rekeyed { price }).is_err());
    tx.commit("Carry on").unwrap();
    assert_eq!(current::<Old>(&store), records);
}

#[test]
fn reverting_it_brings_the_old_table_back() {
    let store = memory();
    put(&store, &[old(1, "10")]);
    store.transact("Parse", |tx| tx.migrate(parse)).unwrap();
    store.revert("main").unwrap();
    put(&store, &[old(2, "x")]);
    assert_eq!(current::<Old>(&store), [old(1, "10"), old(2, "x")]);
}
