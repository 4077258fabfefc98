//! Writing, reading and seeking, and what they cost.

use std::io::{self, Read, Seek, SeekFrom};

use pipbag::backend::testing::{Operation, SimulatedDisk};
use pipbag::{Blob, Error, Format, Store};
use sha2::{Digest, Sha256};

use crate::support::*;

#[test]
fn content_of_any_length_reads_back_under_its_sha256() {
    let (backend, store) = in_memory();
    for len in [0, 1, 8 << 10, 128 << 10, (128 << 10) + 1, 4 << 20, (9 << 20) + 7] {
        for content in [noise(len as u64, len), vec![0; len]] {
            let blob = save(&store, "file", &content);
            assert_eq!(blob, Blob::new(Sha256::digest(&content).into(), len as u64));
            assert!(load(&open(&backend), "file") == content, "{len}");
        }
    }
    assert_sound(&store);
}

#[test]
fn a_seek_goes_anywhere_and_reads_little() {
    let (disk, content) = (SimulatedDisk::new(0), noise(1, 6 << 20));
    let store = open(&disk.backend("store"));
    let mut reader = store.read().unwrap().open_blob(save(&store, "file", &content)).unwrap();
    let mut rng = fastrand::Rng::with_seed(2);
    for _ in 0..100 {
        let (start, before) = (rng.usize(..content.len() - 100), disk.count(Operation::Read));
        reader.seek(SeekFrom::Start(start as u64)).unwrap();
        assert_eq!(read_all(reader.by_ref().take(100)).unwrap(), content[start..start + 100]);
        assert!(disk.count(Operation::Read) - before <= 8);
    }
    assert_eq!(reader.seek(SeekFrom::End(-3)).unwrap(), content.len() as u64 - 3);
    assert_eq!(read_all(&mut reader).unwrap(), content[content.len() - 3..]);
    reader.seek(SeekFrom::Current(10)).unwrap();
    assert_eq!(read_all(&mut reader).unwrap(), b"");
    assert!(reader.seek(SeekFrom::End(i64::MIN)).is_err());
}

#[test]
fn equal_content_is_stored_once_and_an_edit_costs_little() {
    let ((backend, store), mut content) = (in_memory(), noise(1, 6 << 20));
    save(&store, "first", &content);
    let whole = pack_bytes(&backend);
    assert!(whole < (6 << 20) / 100 * 101);
    save(&open(&backend), "second", &content);
    assert_eq!(pack_bytes(&backend), whole);

    content.splice(1_000_000..1_000_000, *b"an insertion shifts all that follows");
    save(&store, "third", &content);
    assert!(pack_bytes(&backend) - whole < 150_000);
    assert!(load(&store, "third") == content);
}

#[test]
fn text_is_compressed() {
    let (backend, store) = in_memory();
    let text: String = (0..20_000).map(|line| format!("This is line {line}.\n")).collect();
    save(&store, "text", text.as_bytes());
    assert!(pack_bytes(&backend) < text.len() as u64 / 5);
}

#[test]
fn tiny_blobs_share_files() {
    let (backend, store) = in_memory();
    let mut tx = store.write().unwrap();
    for name in (0..1000).map(|number| format!("{number}")) {
        attach(&mut tx, &name, name.as_bytes()).unwrap();
    }
    tx.commit("Many").unwrap();
    assert_eq!(packs(&backend).len(), 1);
    assert!(pack_bytes(&backend) < 1000 * 130);

    let (other, view) = (open(&backend), open(&backend).read().unwrap());
    assert_eq!(try_load(&view, "7").unwrap(), b"7");
    for name in (1000..1100).map(|number| format!("{number}")) {
        save(&store, &name, name.as_bytes());
        assert_eq!(load(&other, &name), name.as_bytes());
    }
    assert!(packs(&backend).len() < 32);
    store.compact().unwrap();
    assert_eq!(packs(&backend).len(), 1);
    assert_eq!(try_load(&view, "999").unwrap(), b"999");
    (0..1100).for_each(|it| assert_eq!(load(&other, &it.to_string()), it.to_string().as_bytes()));
}

#[test]
fn a_transaction_reads_its_own_blobs_and_takes_them_with_it() {
    let (backend, store) = in_memory();
    let mut tx = store.write().unwrap();
    let blob = attach(&mut tx, "a", b"first").unwrap();
    assert_eq!(read_all(tx.open_blob(blob).unwrap()).unwrap(), b"first");
    attach(&mut tx, "b", b"second").unwrap();
    assert_eq!(try_load(&tx.view().unwrap(), "b").unwrap(), b"second");
    drop(tx);
    assert_eq!(packs(&backend), [""; 0]);
    let put = store.transact("Too late", |tx| tx.put(&doc("a", blob)));
    assert!(matches!(put, Err(Error::MissingBlob { .. })));
}

#[test]
fn a_source_that_fails_leaves_the_transaction_usable() {
    struct Broken;
    impl Read for Broken {
        fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
            Err(io::Error::other("unplugged"))
        }
    }
    let store = Store::memory().unwrap();
    let mut tx = store.write().unwrap();
    attach(&mut tx, "before", b"kept").unwrap();
    let error = tx.write_blob(io::repeat(1).take(5 << 20).chain(Broken)).unwrap_err();
    assert!(error.to_string().contains("unplugged"));
    tx.commit("Go on").unwrap();
    assert_eq!(load(&store, "before"), b"kept");
}

#[test]
fn records_are_read_and_changed_without_their_blobs() {
    let (backend, store) = in_memory();
    let blob = save(&store, "file", b"content");
    packs(&backend).iter().for_each(|name| backend.remove(name).unwrap());
    let (store, titled) = (open(&backend), Doc { title: "New".into(), ..doc("file", blob) });
    store.transact("Retitle", |tx| tx.put(&titled)).unwrap();
    assert_eq!(store.read().unwrap().get("file").unwrap(), Some(titled));
}

#[test]
fn format_1_needs_an_upgrade_first() {
    let backend = SimulatedDisk::new(0).backend("store");
    let store = Store::options().format(Format::V1).open_backend(backend).unwrap();
    let written = store.transact("Write", |tx| tx.write_blob(&b"content"[..]));
    assert!(matches!(written, Err(Error::NeedsUpgrade { .. })));
    let defined = store.transact("Define", |tx| tx.define::<Doc>());
    assert!(matches!(defined, Err(Error::NeedsUpgrade { .. })));
    store.upgrade().unwrap();
    save(&store, "file", b"content");
    assert_eq!(load(&store, "file"), b"content");
}
