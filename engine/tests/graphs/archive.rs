//! Shorthand for the tests of the archive.

use std::fs;
use std::path::Path;
use std::sync::Arc;

use pipbag::backend::MemoryBackend;
use pipbag::bgv::{Record, Version};
use pipbag::graphs::{Archive, Dump, Import, Search};
use pipbag::{Format, Store};

use crate::fixtures::*;

pub fn head(store: &Store) -> Archive {
    Archive::new(store.read().unwrap())
}

/// An archive whose one dump is `bytes`.
pub fn archive_of(bytes: &[u8]) -> (Archive, Dump) {
    let store = Store::memory().unwrap();
    let mut report = Import::new().reader("a.bgv", bytes).run(&store).unwrap();
    (head(&store), report.added.remove(0))
}

/// A dump of one graph, which is called `name`.
pub fn dump_of(name: &str) -> Vec<u8> {
    encode(&[Record::Header(Version::GRAALVM), graph(name, graph_with(property("x", name)))])
}

pub fn dump_names(archive: &Archive) -> Vec<String> {
    archive.dumps().unwrap().map(|dump| dump.unwrap().name).collect()
}

pub fn titles(archive: &Archive) -> Vec<String> {
    archive.list().unwrap().map(|graph| graph.unwrap().title()).collect()
}

/// The results as `DUMP:INDEX`.
pub fn found(archive: &Archive, search: Search) -> Vec<String> {
    archive.search(&search).unwrap().map(|graph| graph.unwrap().to_string()).collect()
}

pub fn records(archive: &Archive, dump: &Dump) -> Vec<Record> {
    archive.records(dump).map(Result::unwrap).collect()
}

/// The number of records in a table, which need not exist.
pub fn rows(archive: &Archive, name: &str) -> u64 {
    let tables = archive.view().tables().unwrap();
    tables.iter().find(|table| table.name() == name).map_or(0, |table| table.len().unwrap())
}

/// The number of parts, in either form.
pub fn stored_parts(archive: &Archive) -> u64 {
    assert_eq!(rows(archive, "graph_chunks"), rows(archive, "graph_catalogs"));
    rows(archive, "graph_chunks") + rows(archive, "graph_parts")
}

pub fn memory_store(format: Format) -> Store {
    Store::options().format(format).open_backend(Arc::new(MemoryBackend::new())).unwrap()
}

pub fn write_file(folder: &Path, name: &str, bytes: &[u8]) {
    let path = folder.join(name);
    fs::create_dir_all(path.parent().unwrap()).unwrap();
    fs::write(path, bytes).unwrap();
}
