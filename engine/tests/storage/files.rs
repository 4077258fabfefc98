//! A store as plain bytes, to damage and compare.

use std::collections::BTreeMap;
use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use pipbag::backend::{Backend, MemoryBackend};

use crate::packed;

pub type Files = BTreeMap<String, Vec<u8>>;

pub const LOG: &str = "store-ss0-cl0.piplog";

pub fn read(backend: &dyn Backend) -> Files {
    let contents = |name: String| {
        let file = backend.open(&name).unwrap();
        let mut bytes = vec![0; file.size().unwrap() as usize];
        file.read_at(0, &mut bytes).unwrap();
        (name, bytes)
    };
    backend.list().unwrap().into_iter().map(contents).collect()
}

pub fn write(backend: &dyn Backend, files: &Files) {
    for (name, bytes) in files {
        let mut new = backend.create(name).unwrap();
        new.write_all(bytes).unwrap();
        new.finish().unwrap();
    }
}

pub fn in_memory(files: &Files) -> Arc<dyn Backend> {
    let backend = MemoryBackend::new();
    write(&backend, files);
    Arc::new(backend)
}

/// A copy in memory, with one file changed.
pub fn edited(files: &Files, name: &str, edit: impl FnOnce(&mut Vec<u8>)) -> Arc<dyn Backend> {
    let mut files = files.clone();
    edit(files.get_mut(name).unwrap());
    in_memory(&files)
}

/// The contents of the files in which damaged bytes were set aside.
pub fn kept(backend: &dyn Backend) -> Vec<Vec<u8>> {
    read(backend).into_iter().filter(|(name, _)| name.ends_with(".kept")).map(|(_, b)| b).collect()
}

pub fn find(bytes: &[u8], text: &str) -> usize {
    memchr::memmem::find(bytes, text.as_bytes()).unwrap()
}

/// Where each entry of a log starts.
pub fn entries(log: &[u8]) -> Vec<usize> {
    if let Some(parts) = packed::parts(log) {
        return parts.iter().filter(|part| part.starts_entry).map(|part| part.start).collect();
    }
    let opens =
        |at: &usize| log[*at..].starts_with(b"COMMIT\0") || log[*at..].starts_with(b"MERGE");
    (0..log.len())
        .step_by(8)
        .filter(opens)
        .skip_while(|&at| at <= find(log, "COMMIT LOG"))
        .collect()
}

/// All that a real folder holds, lock files included.
pub fn contents(path: &Path) -> Vec<(PathBuf, Option<Vec<u8>>)> {
    let entries = fs::read_dir(path).into_iter().flatten();
    let mut all = Vec::from_iter(entries.flat_map(|entry| contents(&entry.unwrap().path())));
    all.push((path.into(), fs::read(path).ok()));
    all.sort();
    all
}

/// Copies a real folder's files, over those that are in the way.
pub fn copy_all(from: &Path, to: &Path) {
    fs::create_dir_all(to).unwrap();
    for entry in fs::read_dir(from).unwrap().map(Result::unwrap) {
        fs::copy(entry.path(), to.join(entry.file_name())).unwrap();
    }
}

/// Puts a copy of `source` in the place of `target` as sync tools do, by a rename.
pub fn replace(source: &Path, target: &Path) {
    let copy = target.with_file_name(".syncthing.copy.tmp");
    fs::copy(source, &copy).unwrap();
    fs::rename(copy, target).unwrap();
}
