//! Places that must be read without being changed, or refused.

use std::fs;
use std::path::Path;

use pipbag::backend::testing::{Fault, SimulatedDisk};
use pipbag::pippin::{Block, FileKind, Header};
use pipbag::{Error, Store};

use crate::files::{self, LOG, contents};
use crate::model::{add, check_sound, ids};
use crate::session::FOLDER;

/// Opening, repairing and cloning into the place must fail, and change nothing.
fn assert_refused(place: &Path, is_expected: fn(&Error) -> bool) {
    let (before, options) = (contents(place), Store::options());
    for error in [options.open(place).unwrap_err(), options.repair(place).unwrap_err()] {
        assert!(is_expected(&error), "{error}");
    }
    options.clone_store(&Store::memory().unwrap(), place).unwrap_err();
    assert_eq!(contents(place), before);
}

fn is_not_a_store(error: &Error) -> bool {
    matches!(error, Error::NotAStore { .. })
}

#[test]
fn a_folder_of_other_things_or_a_plain_file_is_refused() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("inner/letter.txt");
    fs::create_dir(file.parent().unwrap()).unwrap();
    fs::write(&file, "Dear reader").unwrap();
    file.ancestors().take(3).for_each(|place| assert_refused(place, is_not_a_store));
}

#[test]
fn another_programs_pippin_repository_is_refused() {
    for name in ["store-ss0.pip", "addresses-ss0.pip"] {
        let (folder, mut bytes) = (tempfile::tempdir().unwrap(), Vec::new());
        Header::new(FileKind::Snapshot, "addresses").unwrap().write(&mut bytes).unwrap();
        fs::write(folder.path().join(name), bytes).unwrap();
        assert_refused(folder.path(), is_not_a_store);
    }
}

#[test]
fn a_newer_format_is_refused() {
    let folder = tempfile::tempdir().unwrap();
    add(&Store::open(&folder).unwrap(), 1).unwrap();
    let root = folder.path().join("store-ss0.pip");
    let (old, mut new) = (fs::read(&root).unwrap(), Vec::new());
    let mut rest = &old[..];
    let mut header = Header::read(&mut rest).unwrap();
    let Some(Block::User(label)) = header.blocks.last_mut() else { panic!("{header:?}") };
    label[..8].copy_from_slice(b"pipbag\0\x03");
    header.write(&mut new).unwrap();
    fs::write(&root, [&new, rest].concat()).unwrap();
    assert_refused(folder.path(), |error| matches!(error, Error::NewerFormat { version: 3, .. }));
}

#[test]
fn nothing_is_created_where_that_is_not_wanted() {
    let folder = tempfile::tempdir().unwrap();
    let (place, options) = (folder.path().join("absent"), Store::options());
    for error in [
        options.clone().create(false).open(&place).unwrap_err(),
        options.clone().read_only(true).open(&place).unwrap_err(),
        options.repair(&place).unwrap_err(),
    ] {
        assert!(matches!(error, Error::NoStore { .. }), "{error}");
    }
    assert!(!place.exists());
}

/// The disk is simulated, since permissions do not bind the superuser.
#[test]
fn a_store_on_read_only_media_opens_for_reading_even_with_a_torn_tail() {
    let memory = files::in_memory(&Default::default());
    let store = Store::options().open_backend(memory.clone()).unwrap();
    add(&store, 1).unwrap();
    store.checkpoint().unwrap();
    add(&store, 2).unwrap();
    let mut contents = files::read(&*memory);
    contents.get_mut(LOG).unwrap().extend([0; 100]);
    let disk = SimulatedDisk::new(0);
    files::write(&*disk.backend(FOLDER), &contents);
    disk.inject(Fault::ReadOnly);

    let store = Store::options().open_backend(disk.backend(FOLDER)).unwrap();
    assert_eq!(ids(&store), [1, 2]);
    check_sound(&store).unwrap();
    assert_eq!(disk.failures(), 0, "reading has tried to write");
    assert!(add(&store, 3).unwrap_err().to_string().contains("read-only"));
    assert_eq!(ids(&store), [1, 2]);
    store.close().unwrap();
}

#[test]
fn a_store_opened_for_reading_only_changes_nothing() {
    let folder = tempfile::tempdir().unwrap();
    add(&Store::open(&folder).unwrap(), 1).unwrap();
    let (before, options) = (contents(folder.path()), Store::options().read_only(true));
    let store = options.open(&folder).unwrap();
    for error in [
        add(&store, 2).unwrap_err(),
        store.create_tag("v1", "main").unwrap_err(),
        store.prune("main").unwrap_err(),
        options.repair(&folder).unwrap_err(),
    ] {
        assert!(matches!(error, Error::ReadOnly), "{error}");
    }
    assert_eq!(ids(&store), [1]);
    store.close().unwrap();
    assert_eq!(contents(folder.path()), before);
}
