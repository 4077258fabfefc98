//! Pruning drops the blobs that no kept commit has, and only those.

use pipbag::{Error, Store};

use crate::support::*;

#[test]
fn only_unneeded_blocks_go() {
    let ((backend, store), mut content) = (in_memory(), noise(1, 1 << 20));
    let old = save(&store, "edited", &content);
    save(&store, "tagged", b"tagged");
    store.create_tag("v1", "main").unwrap();
    save(&store, "tagged", b"replaced");
    let dropped = save(&store, "gone", &noise(2, 1 << 20));
    store.transact("Remove", |tx| tx.remove::<Doc>("gone")).unwrap();
    store.transact("Write for nothing", |tx| tx.write_blob(&noise(3, 1 << 20)[..])).unwrap();
    content[500_000] ^= 1;
    save(&store, "edited", &content);

    let counted = || store.stats().unwrap().files.iter().map(|(_, size)| size).sum::<u64>();
    assert!(store.compact().unwrap().bytes_after > 3 << 20);
    let unreachable = store.prune_unreachable().unwrap();
    assert!(unreachable.bytes_before - unreachable.bytes_after > 1_000_000);
    assert!(store.read().unwrap().open_blob(dropped).is_ok());

    let pruned = store.prune("main").unwrap();
    assert_eq!(pruned.bytes_after, counted());
    assert!((1 << 20..1_200_000).contains(&pack_bytes(&backend)));
    assert!(matches!(store.read().unwrap().open_blob(dropped), Err(Error::MissingBlob { .. })));
    assert_eq!(try_load(&store.at("v1").unwrap(), "tagged").unwrap(), b"tagged");

    store.delete_tag("v1").unwrap();
    store.prune_unreachable().unwrap();
    let put = store.transact("Put back", |tx| tx.put(&doc("old", old)));
    assert!(matches!(put, Err(Error::MissingBlob { .. })));
    assert!(load(&store, "edited") == content);
    assert!(!backend.list().unwrap().iter().any(|name| name.ends_with(".dropped")));
    assert_sound(&store);
}

#[test]
fn views_and_open_readers_outlive_prunes() {
    let folder = tempfile::tempdir().unwrap();
    let (store, content) = (Store::open(folder.path()).unwrap(), noise(1, 500_000));
    save(&store, "file", &content[..300_000]);
    let blob = save(&store, "file", &content);
    let view = store.read().unwrap();
    let reader = Store::open(folder.path()).unwrap().read().unwrap().open_blob(blob).unwrap();

    store.prune("main").unwrap();
    save(&store, "file", b"new");
    assert!(store.prune("main").unwrap().bytes_after < 100_000);
    assert!(store.read().unwrap().open_blob(blob).is_err());
    assert!(read_all(reader).unwrap() == content);
    assert!(try_load(&view, "file").unwrap() == content);
}
