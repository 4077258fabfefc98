//! A handle stays with its store, whatever happens to the path that it was opened by.

use std::fs;
use std::os::unix::fs::symlink;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use pipbag::backend::FileBackend;
use pipbag::{Error, Store};

use crate::child::{self, Child};
use crate::files::{contents, copy_all};
use crate::model::{add, ids, ids_at, note};

/// Makes a store at the second path, given a store and its folder.
type Newcomer = fn(&Store, &Path, &Path);

const NEWCOMERS: [Newcomer; 3] = [
    |_, _, at| _ = add(&Store::open(at).unwrap(), 100).unwrap(),
    |store, _, at| _ = Store::options().clone_store(store, at).unwrap(),
    |_, folder, at| copy_all(folder, at),
];

/// Makes every kind of file, and removes some.
fn work(store: &Store) {
    add(store, 3).unwrap();
    store.compact().unwrap();
    store.prune("main").unwrap();
    add(store, 4).unwrap();
}

#[test]
fn a_handle_follows_its_folder_and_spares_whatever_takes_the_path() {
    // Each frees the path `link/store`, and returns where that store is now.
    let moves: [fn(&Path) -> PathBuf; 3] = [
        |root| {
            fs::rename(root.join("parent/store"), root.join("old")).unwrap();
            root.join("old")
        },
        |root| {
            fs::rename(root.join("parent"), root.join("old")).unwrap();
            fs::create_dir(root.join("parent")).unwrap();
            root.join("old/store")
        },
        |root| {
            fs::remove_file(root.join("link")).unwrap();
            symlink(root, root.join("link")).unwrap();
            root.join("parent/store")
        },
    ];
    for (free_path, newcomer) in moves.iter().flat_map(|m| NEWCOMERS.map(|n| (m, n))) {
        let root = tempfile::tempdir().unwrap();
        let path = root.path().join("link/store");
        fs::create_dir(root.path().join("parent")).unwrap();
        symlink(root.path().join("parent"), root.path().join("link")).unwrap();
        let options = Store::options().log_size(500).transaction_memory(1);
        let [store, reader] = [(); 2].map(|()| options.open(&path).unwrap());
        add(&store, 1).unwrap();
        let mut tx = store.write().unwrap();

        let moved = free_path(root.path());
        newcomer(&reader, &moved, &path);
        add(&Store::open(&path).unwrap(), 101).unwrap();
        let before = contents(&path);
        tx.put(&note(2)).unwrap();
        tx.commit("Add 2").unwrap();
        work(&store);
        assert_eq!(ids(&reader), [1, 2, 3, 4]);
        drop((store, reader));
        assert_eq!(ids_at(&moved), [1, 2, 3, 4]);
        assert_eq!(contents(&path), before);
    }
}

#[test]
fn a_deleted_store_can_be_read_but_takes_no_commit_and_does_not_come_back() {
    for newcomer in NEWCOMERS {
        let root = tempfile::tempdir().unwrap();
        let [path, backup] = ["store", "backup"].map(|name| root.path().join(name));
        let store = Store::open(&path).unwrap();
        add(&store, 1).unwrap();
        copy_all(&path, &backup);
        let mut tx = store.write().unwrap();
        tx.put(&note(2)).unwrap();
        fs::remove_dir_all(&path).unwrap();
        assert!(matches!(tx.commit("Add 2"), Err(Error::NoStore { .. })));
        assert!(matches!(add(&store, 2), Err(Error::NoStore { .. })));
        assert!(!path.exists());

        newcomer(&store, &backup, &path);
        let before = contents(&path);
        assert!(matches!(store.prune("main"), Err(Error::NoStore { .. })));
        assert_eq!(ids(&store), [1]);
        drop(store);
        assert_eq!(contents(&path), before);
    }
}

#[test]
fn a_backend_with_nothing_open_goes_by_its_path_again() {
    let root = tempfile::tempdir().unwrap();
    let path = root.path().join("store");
    let backend = Arc::new(FileBackend::new(&path));
    for id in [1, 2] {
        add(&Store::options().open_backend(backend.clone()).unwrap(), id).unwrap();
        assert_eq!(ids_at(&path), [id]);
        fs::remove_dir_all(&path).unwrap();
    }
}

#[test]
fn a_thread_does_not_wait_for_itself_under_the_folders_new_name() {
    let root = tempfile::tempdir().unwrap();
    let [old, new] = ["old", "new"].map(|name| root.path().join(name));
    let store = Store::open(&old).unwrap();
    let _tx = store.write().unwrap();
    fs::rename(old, &new).unwrap();
    let again = Store::options().lock_timeout(Duration::ZERO).open(new).unwrap();
    assert!(matches!(again.write(), Err(Error::AlreadyWriting)));
}

#[test]
fn a_change_of_the_working_directory_moves_nothing() {
    if let Some((_, root)) = child::role() {
        std::env::set_current_dir(&root).unwrap();
        let store = Store::open("store").unwrap();
        std::env::set_current_dir("elsewhere").unwrap();
        return work(&store);
    }
    let root = tempfile::tempdir().unwrap();
    fs::create_dir(root.path().join("elsewhere")).unwrap();
    let test = "moved_folders::a_change_of_the_working_directory_moves_nothing";
    Child::start(test, "mover", root.path()).finish();
    assert_eq!(ids_at(&root.path().join("store")), [3, 4]);
    assert!(!root.path().join("elsewhere/store").exists());
}
