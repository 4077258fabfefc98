//! A record with a blob, and ways to look at a store's packs.

use std::io::{self, Read, Write};
use std::sync::Arc;

use pipbag::backend::{Backend, MemoryBackend};
use pipbag::{Bag, Blob, Record, Store, Transaction, View};

#[derive(Bag, Record, Clone, Debug, PartialEq)]
#[record(table = "files")]
pub struct Doc {
    #[record(key)]
    pub name: String,
    pub title: String,
    pub content: Blob,
}

pub fn doc(name: &str, content: Blob) -> Doc {
    Doc { name: name.into(), title: String::new(), content }
}

/// Bytes that do not compress.
pub fn noise(seed: u64, len: usize) -> Vec<u8> {
    let mut bytes = vec![0; len];
    fastrand::Rng::with_seed(seed).fill(&mut bytes);
    bytes
}

pub fn attach(tx: &mut Transaction, name: &str, content: &[u8]) -> pipbag::Result<Blob> {
    let blob = tx.write_blob(content)?;
    tx.put(&doc(name, blob)).map(|()| blob)
}

pub fn save(store: &Store, name: &str, content: &[u8]) -> Blob {
    store.transact(name, |tx| attach(tx, name, content)).unwrap()
}

pub fn read_all(mut reader: impl Read) -> io::Result<Vec<u8>> {
    let mut content = Vec::new();
    reader.read_to_end(&mut content).map(|_| content)
}

pub fn try_load(view: &View, name: &str) -> io::Result<Vec<u8>> {
    let blob = view.get::<Doc>(name).unwrap().unwrap().content;
    read_all(view.open_blob(blob).map_err(io::Error::other)?)
}

pub fn load(store: &Store, name: &str) -> Vec<u8> {
    try_load(&store.read().unwrap(), name).unwrap()
}

pub fn assert_sound(store: &Store) {
    assert_eq!(store.verify().unwrap().problems, []);
}

pub fn in_memory() -> (Arc<dyn Backend>, Store) {
    let backend: Arc<dyn Backend> = Arc::new(MemoryBackend::new());
    (Arc::clone(&backend), open(&backend))
}

pub fn open(backend: &Arc<dyn Backend>) -> Store {
    Store::options().open_backend(Arc::clone(backend)).unwrap()
}

pub fn clone_of(store: &Store) -> (Arc<dyn Backend>, Store) {
    let backend: Arc<dyn Backend> = Arc::new(MemoryBackend::new());
    (Arc::clone(&backend), Store::options().clone_into_backend(store, backend).unwrap())
}

pub fn packs(backend: &Arc<dyn Backend>) -> Vec<String> {
    backend.list().unwrap().into_iter().filter(|name| name.ends_with(".blobs")).collect()
}

pub fn pack_bytes(backend: &Arc<dyn Backend>) -> u64 {
    packs(backend).iter().map(|name| backend.open(name).unwrap().size().unwrap()).sum()
}

pub fn rewrite(backend: &Arc<dyn Backend>, name: &str, change: impl FnOnce(&mut Vec<u8>)) {
    let file = backend.open(name).unwrap();
    let mut bytes = vec![0; file.size().unwrap() as usize];
    file.read_at(0, &mut bytes).unwrap();
    change(&mut bytes);
    backend.remove(name).unwrap();
    let mut file = backend.create(name).unwrap();
    file.write_all(&bytes).unwrap();
    file.finish().unwrap();
}
