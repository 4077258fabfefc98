//! The suite passes on our backends, and fails on one that breaks the contract.

use std::collections::HashMap;
use std::io;
use std::sync::Arc;

use pipbag::backend::testing::{SimulatedDisk, check_backend};
use pipbag::backend::{Append, Backend, File, FileBackend, MemoryBackend};

#[test]
fn the_file_backend_conforms() {
    let folder = tempfile::tempdir().unwrap();
    check_backend(|place| Ok(Arc::new(FileBackend::new(folder.path().join(place))))).unwrap();
}

#[test]
fn the_memory_backend_conforms() {
    let mut places = HashMap::<String, MemoryBackend>::new();
    check_backend(|place| Ok(Arc::new(places.entry(place.into()).or_default().clone()))).unwrap();
}

#[test]
fn the_simulated_disk_conforms() {
    let disk = SimulatedDisk::new(0);
    check_backend(|place| Ok(disk.backend(place))).unwrap();
}

/// Leaves out the lock. If it is careless, it also replaces files that exist.
#[derive(Debug)]
struct Unlocked {
    inner: Arc<dyn Backend>,
    is_careless: bool,
}

impl Backend for Unlocked {
    fn location(&self) -> String {
        self.inner.location()
    }

    fn list(&self) -> io::Result<Vec<String>> {
        self.inner.list()
    }

    fn open(&self, name: &str) -> io::Result<Arc<dyn File>> {
        self.inner.open(name)
    }

    fn create(&self, name: &str) -> io::Result<Box<dyn Append>> {
        if self.is_careless {
            self.inner.remove(name)?;
        }
        self.inner.create(name)
    }

    fn remove(&self, name: &str) -> io::Result<()> {
        self.inner.remove(name)
    }
}

#[test]
fn the_memory_backend_conforms_without_its_lock() {
    let mut places = HashMap::<String, MemoryBackend>::new();
    check_backend(|place| {
        let inner = Arc::new(places.entry(place.into()).or_default().clone());
        Ok(Arc::new(Unlocked { inner, is_careless: false }))
    })
    .unwrap();
}

#[test]
fn a_careless_backend_is_told_each_rule_that_it_breaks() {
    let disk = SimulatedDisk::new(0);
    let connect =
        |place: &str| Ok(Arc::new(Unlocked { inner: disk.backend(place), is_careless: true }) as _);
    let report = check_backend(connect).unwrap_err().to_string();
    assert!(
        report.contains("a_taken_name_is_refused: creating a file twice must fail"),
        "{report}"
    );
    assert!(
        report.contains("an_unfinished_append_can_be_undone: the size is 18, not 4"),
        "{report}"
    );
    assert!(!report.contains("every_range_reads_back"), "{report}");
}

#[cfg(feature = "s3")]
#[test]
fn the_object_backend_conforms_however_the_store_lists() {
    use pipbag::backend::ObjectBackend;

    let bucket = crate::bucket::Bucket::new();
    check_backend(|place| Ok(Arc::new(ObjectBackend::sorted(Arc::clone(&bucket), place)?)))
        .unwrap();
    let bucket = crate::bucket::Bucket::new();
    check_backend(|place| Ok(Arc::new(ObjectBackend::new(bucket.clone(), place)?))).unwrap();
}
