//! Takes the input as a store's file of blobs, and reads, syncs, prunes and repairs that store.

use std::hint::black_box;
use std::io::{Read, Seek, SeekFrom, Write};
use std::sync::Arc;

use pipbag::backend::{Backend, MemoryBackend};
use pipbag::{Bag, Blob, Record, Result, Store};

#[derive(Bag, Record)]
struct Folder {
    #[record(key)]
    id: u8,
    files: Vec<Blob>,
}

/// A plain chunk, a compressed one, and a root over several. All make a pack of under 1 kB.
fn contents() -> [Vec<u8>; 3] {
    [b"plain".to_vec(), vec![1; 500], vec![2; 300_000]]
}

/// A store with those blobs, and the name of its one pack.
fn build() -> Result<(Arc<dyn Backend>, Vec<Blob>, String)> {
    let backend: Arc<dyn Backend> = Arc::new(MemoryBackend::new());
    let mut tx = Store::options().open_backend(backend.clone())?.write()?;
    let files = contents().iter().map(|it| tx.write_blob(&it[..])).collect::<Result<Vec<_>>>()?;
    tx.put(&Folder { id: 0, files: files.clone() })?;
    tx.commit("Add files")?;
    let pack = backend.list().unwrap().into_iter().find(|name| name.ends_with(".blobs"));
    Ok((backend, files, pack.unwrap()))
}

pub fn check(input: &[u8]) {
    let (backend, blobs, pack) = build().unwrap();
    backend.remove(&pack).unwrap();
    let mut file = backend.create(&pack).unwrap();
    file.write_all(input).and_then(|()| file.finish()).unwrap();

    let store = Store::options().open_backend(backend.clone()).unwrap();
    for &blob in &blobs {
        if let Some(tail) = read(&store, blob, blob.len() / 2) {
            assert_eq!(tail.len() as u64, blob.len() - blob.len() / 2);
        }
    }
    // A clone checks hashes, so it has the true content or, if that is marked as lost, none.
    if let Ok(clone) = Store::options().clone_into_backend(&store, Arc::new(MemoryBackend::new())) {
        for (blob, content) in blobs.into_iter().zip(contents()) {
            assert!(read(&clone, blob, 0).is_none_or(|read| read == content));
        }
    }
    black_box((store.compact().is_ok(), store.prune("main").is_ok()));
    Store::options().repair_backend(backend).unwrap();
    assert_eq!(store.verify().unwrap().problems, []);
}

fn read(store: &Store, blob: Blob, start: u64) -> Option<Vec<u8>> {
    let (mut reader, mut content) = (store.read().ok()?.open_blob(blob).ok()?, Vec::new());
    reader.seek(SeekFrom::Start(start)).and_then(|_| reader.read_to_end(&mut content)).ok()?;
    Some(content)
}

pub fn seeds() -> Vec<Vec<u8>> {
    let (backend, _, pack) = build().unwrap();
    let file = backend.open(&pack).unwrap();
    let mut bytes = vec![0; file.size().unwrap() as usize];
    file.read_at(0, &mut bytes).unwrap();
    vec![bytes]
}
