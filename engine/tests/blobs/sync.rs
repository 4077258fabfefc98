//! Blobs travel with their commits.

use std::sync::Arc;

use pipbag::backend::object_store::memory::InMemory;
use pipbag::backend::{Backend, MemoryBackend, ObjectBackend};
use pipbag::{Error, Store};

use crate::support::*;

#[test]
fn clone_pull_and_push_bring_every_version() {
    let (_, origin) = in_memory();
    save(&origin, "a", b"first");
    save(&origin, "a", &noise(1, 300_000));
    let (backend, clone) = clone_of(&origin);
    (0..20).for_each(|number| _ = save(&origin, "b", &[number]));
    save(&clone, "c", b"from the clone");
    clone.pull(&origin).unwrap();
    assert_eq!(packs(&backend).len(), 3, "one for each of the clone, the commit and the pull");
    clone.push(&origin).unwrap();
    for store in [&origin, &clone] {
        assert!(load(store, "a") == noise(1, 300_000));
        assert_eq!((load(store, "b"), load(store, "c")), (vec![19], b"from the clone".into()));
        assert_eq!(try_load(&store.at("main~2").unwrap(), "a").unwrap().len(), 300_000);
        assert_sound(store);
    }
}

#[test]
fn only_what_the_receiver_lacks_is_sent() {
    let objects = ObjectBackend::new(Arc::new(InMemory::new()), "store").unwrap();
    let origin = open(&(Arc::new(objects.clone()) as Arc<dyn Backend>));
    let mut content = noise(1, 3 << 20);
    save(&origin, "file", &content);
    let before = objects.traffic().requests();
    let (backend, clone) = clone_of(&origin);
    assert!(objects.traffic().requests() - before < 40, "chunks are read many at a time");

    for edit in 1..4 {
        content[edit * 700_000] ^= 1;
        save(&origin, "file", &content);
    }
    let (held, sent) = (pack_bytes(&backend), objects.traffic().bytes_read);
    clone.pull(&origin).unwrap();
    assert!(objects.traffic().bytes_read - sent < 400_000);
    assert!(pack_bytes(&backend) - held < 400_000);
    assert!(load(&clone, "file") == content);
}

#[test]
fn states_that_are_taken_whole_bring_their_blobs() {
    let (_, origin) = in_memory();
    let (_, clone) = clone_of(&origin);
    save(&origin, "a", b"in no commit that is left");
    save(&origin, "b", b"later");
    origin.prune("main").unwrap();
    clone.pull(&origin).unwrap();
    for store in [clone, clone_of(&origin).1] {
        assert_eq!(load(&store, "a"), b"in no commit that is left");
        assert_sound(&store);
    }
}

#[test]
fn forged_content_is_refused() {
    const ENTRY: usize = 61;
    for len in [100, 300_000] {
        let (backend, origin) = in_memory();
        let (_, clone) = clone_of(&origin);
        let claimed = save(&origin, "file", &noise(1, len));
        packs(&backend).iter().for_each(|name| backend.remove(name).unwrap());
        let actual = origin.transact("Write", |tx| tx.write_blob(&noise(2, len)[..])).unwrap();
        // Gives the other content the first one's hash, with the right checksums.
        rewrite(&backend, &packs(&backend)[0], |bytes| {
            while let Some(at) = bytes.windows(32).position(|hash| hash == actual.sha256()) {
                let entry = &mut bytes[at - 1..][..ENTRY];
                entry[1..33].copy_from_slice(&claimed.sha256());
                let crc = crc32fast::hash(&entry[..ENTRY - 4]);
                entry[ENTRY - 4..].copy_from_slice(&crc.to_be_bytes());
            }
        });
        let error = clone.pull(&open(&backend)).unwrap_err();
        assert!(matches!(error, Error::Damaged { .. }) && error.to_string().contains("hash"));
        assert!(clone.read().unwrap().open_blob(claimed).is_err());
        assert!(clone.read().unwrap().is_empty::<Doc>().unwrap());

        let place = Arc::new(MemoryBackend::new());
        assert!(Store::options().clone_into_backend(&open(&backend), place.clone()).is_err());
        assert_eq!(place.list().unwrap(), [""; 0]);
    }
}
