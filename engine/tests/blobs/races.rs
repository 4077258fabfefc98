//! Writers and prunes on a backend without locks.

use std::sync::Arc;
use std::time::Duration;

use pipbag::backend::object_store::memory::InMemory;
use pipbag::backend::{Backend, ObjectBackend};
use pipbag::{Error, Store};

use crate::support::*;

fn rivals(retention: Duration) -> (Arc<dyn Backend>, [Store; 2]) {
    let objects = Arc::new(InMemory::new());
    let backend = || Arc::new(ObjectBackend::new(objects.clone(), "store").unwrap());
    let open = || Store::options().retention(retention).open_backend(backend()).unwrap();
    (backend(), [open(), open()])
}

/// Whatever packs are dropped by then go, as they do once the retention is over.
fn let_time_pass(backend: &Arc<dyn Backend>) -> Store {
    let store = Store::options().retention(Duration::ZERO).open_backend(backend.clone()).unwrap();
    store.compact().unwrap();
    assert!(!backend.list().unwrap().iter().any(|name| name.ends_with(".dropped")));
    open(backend)
}

#[test]
fn a_commit_rescues_its_blobs_from_a_prune() {
    let (backend, [writer, pruner]) = rivals(Duration::from_secs(3600));
    let mut content = noise(1, 400_000);
    // The new blob shares chunks with one that no record holds.
    writer.transact("Write", |tx| tx.write_blob(&content[..])).unwrap();
    content[0] ^= 1;
    let mut tx = writer.write().unwrap();
    attach(&mut tx, "file", &content).unwrap();
    pruner.prune_unreachable().unwrap();
    pruner.prune_unreachable().unwrap();
    tx.commit_rebasing("Save").unwrap();

    let store = let_time_pass(&backend);
    assert!(load(&store, "file") == content);
    assert!(pack_bytes(&backend) < 410_000);
    assert_sound(&store);
}

#[test]
fn a_commit_whose_blobs_are_gone_has_lost_a_race() {
    let (backend, [writer, pruner]) = rivals(Duration::ZERO);
    let mut attempts = 0;
    let work = |tx: &mut pipbag::Transaction| {
        let blob = attach(tx, "file", b"content")?;
        tx.open_blob(blob)?;
        attempts += 1;
        if attempts == 1 {
            pruner.prune_unreachable()?;
            assert_eq!(packs(&backend), [""; 0]);
        }
        Ok(())
    };
    writer.transact("Save", work).unwrap();
    assert_eq!((attempts, load(&open(&backend), "file")), (2, b"content".into()));
}

#[test]
fn a_rebase_keeps_no_reference_to_pruned_content() {
    let (_, [writer, rival]) = rivals(Duration::ZERO);
    let blob = save(&writer, "file", b"old");
    let mut tx = writer.write().unwrap();
    tx.put(&doc("copy", blob)).unwrap();
    save(&rival, "file", b"new");
    rival.prune("main").unwrap();
    let committed = tx.commit_rebasing("Copy");
    assert!(matches!(committed, Err(Error::MissingBlob { .. } | Error::Raced)), "{committed:?}");
    assert!(!writer.read().unwrap().contains::<Doc>("copy").unwrap());
}

#[test]
fn an_abandoned_transaction_leaves_its_packs_to_a_rival_or_a_prune() {
    let (backend, [quitter, rival]) = rivals(Duration::ZERO);
    let mut tx = quitter.write().unwrap();
    let blob = attach(&mut tx, "file", b"shared").unwrap();
    attach(&mut tx, "other", &noise(1, 10_000)).unwrap();
    tx.open_blob(blob).unwrap();
    save(&rival, "file", b"shared");
    drop(tx);
    rival.prune_unreachable().unwrap();
    assert_eq!(load(&open(&backend), "file"), b"shared");
    assert!(pack_bytes(&backend) < 200);
}

#[test]
fn rivals_merge_small_packs_under_one_another() {
    let (backend, stores) = rivals(Duration::from_secs(3600));
    save(&stores[0], "first", b"first");
    let view = stores[1].read().unwrap();
    assert_eq!(try_load(&view, "first").unwrap(), b"first");
    let mut tx = stores[1].write().unwrap();
    let blob = attach(&mut tx, "pending", b"pending").unwrap();
    tx.open_blob(blob).unwrap();
    (0..40).for_each(|number| _ = save(&stores[0], &number.to_string(), &[number]));
    tx.commit_rebasing("Save").unwrap();

    assert!(packs(&backend).len() < 16);
    assert_eq!(try_load(&view, "first").unwrap(), b"first");
    stores[1].prune("main").unwrap();
    let store = let_time_pass(&backend);
    assert_eq!(load(&store, "pending"), b"pending");
    assert_sound(&store);
}
