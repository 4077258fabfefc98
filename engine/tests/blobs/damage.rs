//! Damage is found, named, confined and repaired.

use std::io::ErrorKind;

use pipbag::{Error, Store};

use crate::support::*;

const FILES: [(&str, &[u8]); 2] = [("a", b"plain"), ("b", &[7; 99])];

#[test]
fn any_flipped_byte_is_found_and_costs_at_most_its_own_blob() {
    let build = || {
        let (backend, store) = in_memory();
        let mut tx = store.write().unwrap();
        FILES.iter().for_each(|(name, content)| _ = attach(&mut tx, name, content).unwrap());
        tx.commit("Save").unwrap();
        (backend, store)
    };
    for offset in 0..pack_bytes(&build().0) as usize {
        let (backend, store) = build();
        let (pack, (_, clone)) = (packs(&backend).remove(0), clone_of(&store));
        rewrite(&backend, &pack, |bytes| bytes[offset] ^= 1 << (offset % 8));
        let store = open(&backend);
        let [problem] = &store.verify().unwrap().problems[..] else { panic!("byte {offset}") };
        assert!(problem.file.ends_with(&pack));

        let mut unreadable = 0;
        for (name, content) in FILES {
            match try_load(&store.read().unwrap(), name) {
                Ok(read) => assert_eq!(read, content),
                Err(error) => {
                    assert_eq!(error.kind(), ErrorKind::InvalidData);
                    assert!(problem.message.contains(&format!("{name:?} in table \"files\"")));
                    unreadable += 1;
                }
            }
        }
        assert!(unreadable <= 1);
        let repair = match offset % 2 {
            0 if unreadable == 0 => Store::options().repair_backend(backend.clone()),
            _ => Store::options().repair_backend_from(backend.clone(), &clone),
        };
        let repair = repair.unwrap();
        assert!(repair.is_lossless() && repair.kept == [format!("{pack}.kept")], "{repair}");
        FILES.iter().for_each(|(name, content)| assert_eq!(load(&store, name), *content));
        assert_sound(&store);
    }
}

#[test]
fn a_cut_pack_keeps_the_blocks_before_the_cut() {
    let (backend, store) = in_memory();
    let mut tx = store.write().unwrap();
    attach(&mut tx, "early", &noise(1, 200_000)).unwrap();
    attach(&mut tx, "late", &noise(2, 200_000)).unwrap();
    tx.commit("Save").unwrap();
    rewrite(&backend, &packs(&backend)[0], |bytes| bytes.truncate(300_000));
    assert!(load(&open(&backend), "early") == noise(1, 200_000));
    let repair = Store::options().repair_backend(backend.clone()).unwrap();
    assert!(matches!(&repair.lost[..], [late] if late.contains("\"late\"")), "{repair}");
    assert!(load(&open(&backend), "early") == noise(1, 200_000));
}

#[test]
fn a_lost_blob_stops_nothing_else_and_can_come_back() {
    let (backend, store) = in_memory();
    let (_, behind) = clone_of(&store);
    let blob = save(&store, "lost", &noise(1, 300_000));
    let (_, backup) = clone_of(&store);
    packs(&backend).iter().for_each(|name| backend.remove(name).unwrap());
    let problems = open(&backend).verify().unwrap().problems;
    assert!(matches!(&problems[..], [only] if only.message.contains("\"lost\"")), "{problems:?}");

    assert_eq!(Store::options().repair_backend(backend.clone()).unwrap().lost.len(), 1);
    save(&store, "other", b"content");
    behind.pull(&store).unwrap();
    store.prune("main").unwrap();
    for store in [&store, &behind, &clone_of(&store).1] {
        let verification = store.verify().unwrap();
        assert!(verification.is_sound() && verification.warnings[0].contains("is lost"));
        let put = store.transact("Copy", |tx| tx.put(&doc("copy", blob)));
        assert!(matches!(put, Err(Error::MissingBlob { .. })));
    }
    assert!(Store::options().repair_backend_from(backend, &backup).unwrap().is_lossless());
    assert!(load(&store, "lost") == noise(1, 300_000));
    assert_eq!(store.verify().unwrap().warnings, [""; 0]);
}

#[test]
fn new_content_never_rests_on_a_damaged_chunk() {
    let ((backend, store), content) = (in_memory(), noise(1, 300_000));
    save(&store, "old", &content);
    rewrite(&backend, &packs(&backend)[0], |bytes| bytes[1000] ^= 1);
    let store = open(&backend);
    assert!(try_load(&store.read().unwrap(), "old").is_err());
    save(&store, "new", &content[..200_000]);
    assert!(load(&store, "new") == content[..200_000]);
    // Any copy of a chunk will do, and a prune keeps the sound one.
    store.prune("main").unwrap();
    assert!(load(&store, "old") == content);
    assert_sound(&store);
}

#[test]
fn a_block_cannot_ask_for_more_than_the_limit() {
    let (backend, store) = in_memory();
    save(&store, "file", &[0; 1000]);
    rewrite(&backend, &packs(&backend)[0], |bytes| {
        for start in [0, bytes.len() - 12 - 61] {
            let entry = &mut bytes[start..][..61];
            // The length of the content, and that of the block.
            entry[37..41].fill(0xff);
            entry[49..53].fill(0xff);
            let crc = crc32fast::hash(&entry[..57]);
            entry[57..].copy_from_slice(&crc.to_be_bytes());
        }
    });
    let problems = open(&backend).verify().unwrap().problems;
    assert!(problems.iter().any(|it| it.message.contains("index")), "{problems:?}");
    assert!(!problems.iter().any(|it| it.message.contains("decompress")), "{problems:?}");
}
