//! A counter whose every step leaves a receipt, so that a lost or repeated commit shows.

use std::collections::BTreeSet;

use pipbag::{Bag, Record, Store, Transaction, View};

#[derive(Bag, Record, Debug, PartialEq)]
pub struct Counter {
    #[record(key)]
    name: String,
    value: u64,
}

#[derive(Bag, Record, Debug, PartialEq)]
pub struct Receipt {
    #[record(key)]
    value: u64,
    /// Who asked; no two requests share it.
    #[record(index)]
    request: String,
}

pub fn increment(store: &Store, request: &str) -> pipbag::Result<()> {
    store.transact(request, |tx| add_one(tx, request))
}

pub fn add_one(tx: &mut Transaction, request: &str) -> pipbag::Result<()> {
    let value = tx.get::<Counter>("counter")?.map_or(0, |counter| counter.value) + 1;
    tx.put(&Counter { name: "counter".into(), value })?;
    tx.insert(&Receipt { value, request: request.into() })
}

/// The requests that a view holds, after checking that each counted exactly once.
pub fn requests(view: &View) -> pipbag::Result<BTreeSet<String>> {
    let receipts = view.iter::<Receipt>()?.collect::<pipbag::Result<Vec<_>>>()?;
    let counter = view.get::<Counter>("counter")?.map_or(0, |counter| counter.value);
    assert!(
        receipts.iter().map(|receipt| receipt.value).eq(1..=counter),
        "{counter}: {receipts:?}"
    );
    let requests: BTreeSet<_> = receipts.into_iter().map(|receipt| receipt.request).collect();
    assert_eq!(requests.len() as u64, counter, "a request was applied twice");
    Ok(requests)
}

/// As [`requests`], for the head of a store that must also pass `verify`.
pub fn audit(store: &Store) -> BTreeSet<String> {
    let problems = store.verify().unwrap().problems;
    assert!(problems.is_empty(), "{problems:?}");
    requests(&store.read().unwrap()).unwrap()
}
