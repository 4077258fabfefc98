//! A call that fails or panics leaves nothing of itself for the commit.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use pipbag::codec::Codec;
use pipbag::{Error, Result, Store, Transaction};

use crate::support::{Lockless, current, memory, options, put, versions};

/// Panics when it is to store anything but zero.
struct Touchy;

impl Codec<u8> for Touchy {
    type Stored = u8;

    fn store(value: &u8) -> pipbag::schema::Result<u8> {
        assert_eq!(*value, 0, "a bug");
        Ok(0)
    }

    fn restore(stored: u8) -> pipbag::schema::Result<u8> {
        Ok(stored)
    }
}

versions! {
    Plain { #[record(key)] id: u32, text: String }
    Indexed { #[record(key)] id: u32, #[record(index)] text: String, note: Option<char> }
    Fragile { #[record(key)] id: u32, text: String, #[bag(with = Touchy)] last: u8 }
}

fn plain(id: u32) -> Plain {
    Plain { id, text: "x".repeat(100) }
}

#[test]
fn a_refused_record_brings_neither_its_table_nor_its_type() {
    let store = memory();
    for head in
        [store.read().unwrap().commit_id(), put(&store.create_branch("used").unwrap(), &[plain(1)])]
    {
        store.merge(head).unwrap();
        let mut tx = store.write().unwrap();
        let refused = tx.put(&Indexed { id: 2, text: "x".repeat(100_000), note: None });
        assert!(matches!(refused, Err(Error::TooLarge { .. })));
        assert_eq!(tx.commit("Nothing").unwrap(), head);
    }
}

#[test]
fn a_panic_halfway_through_a_record_leaves_none_of_it() {
    let (store, fragile) = (memory(), |id, last| Fragile { id, text: "x".into(), last });
    let mut tx = store.write().unwrap();
    catch_unwind(AssertUnwindSafe(|| tx.put(&fragile(1, 1)))).unwrap_err();
    tx.put(&fragile(2, 0)).unwrap();
    tx.commit("Go on").unwrap();
    assert_eq!(current::<Fragile>(&store), [fragile(2, 0)]);
}

/// Makes a call on a table of 2000 records while temporary files fail, and then commits.
fn without_room(call: impl FnOnce(&mut Transaction) -> Result<()>) -> Store {
    let backend = Arc::new(Lockless::default());
    let store = options().transaction_memory(1 << 14).open_backend(backend.clone()).unwrap();
    put(&store, &Vec::from_iter((0..2000).map(plain)));
    let mut tx = store.write().unwrap();
    backend.refuses_scratch.store(true, Relaxed);
    catch_unwind(AssertUnwindSafe(|| call(&mut tx))).unwrap_err();
    backend.refuses_scratch.store(false, Relaxed);
    tx.commit("Go on").unwrap();
    store
}

#[test]
fn a_table_is_not_half_removed() {
    assert_eq!(current::<Plain>(&without_room(|tx| tx.remove_table("things"))).len(), 2000);
}

#[test]
fn a_failed_spill_keeps_the_writes_before_it() {
    let mut written = 2000;
    let store = without_room(|tx| {
        (2000..9000).try_for_each(|id| tx.put(&plain(id)).map(|()| written += 1))
    });
    assert_eq!(current::<Plain>(&store), Vec::from_iter((0..written).map(plain)));
}
