//! What other programs leave in a folder unasked is not content.

use std::fs;

use pipbag::{Error, Store};

use crate::files::LOG;
use crate::model::{add, ids_at};

const FILES: &[&str] = &[
    ".DS_Store",
    "._store-ss0.pip",
    "Thumbs.db",
    "thumbs.db",
    "Desktop.ini",
    ".gitkeep",
    ".gitignore",
    ".dropbox.attr",
    ".nfs000000000123abcd00000001",
    ".syncthing.store-ss0.pip.tmp",
    "desktop (conflicted copy 2026-03-01).ini",
    ".sync-conflict-20260301-120000-ABCDEFG.DS_Store",
    "store (Ann's conflicted copy).lock",
    "store-ss0 2.pip",
];
const FOLDERS: &[&str] = &["lost+found", ".stfolder", "@eaDir", ".Trash-1000", "$RECYCLE.BIN"];

#[test]
fn litter_is_no_content_and_stays_where_it_is() {
    let source = Store::memory().unwrap();
    for is_clone in [false, true] {
        let folder = tempfile::tempdir().unwrap();
        FILES.iter().for_each(|name| fs::write(folder.path().join(name), "litter").unwrap());
        FOLDERS.iter().for_each(|name| fs::create_dir(folder.path().join(name)).unwrap());
        let options = Store::options();
        assert!(matches!(options.repair(&folder), Err(Error::NoStore { .. })));

        let store =
            if is_clone { options.clone_store(&source, &folder) } else { options.open(&folder) };
        let store = store.unwrap();
        add(&store, 1).unwrap();
        store.prune("main").unwrap();
        assert!(options.repair(&folder).unwrap().found.is_empty());
        assert_eq!((ids_at(folder.path()), store.warnings()), (vec![1], vec![]));
        assert!(FILES.iter().chain(FOLDERS).all(|name| folder.path().join(name).exists()));
    }
}

#[test]
fn a_hidden_file_or_a_conflict_copy_of_a_document_is_content() {
    for name in
        [".env", ".git", "letter (conflicted copy).txt", "my store-ss0.pip", "store-ss0.txt"]
    {
        let folder = tempfile::tempdir().unwrap();
        fs::write(folder.path().join(name), "").unwrap();
        assert!(matches!(Store::open(&folder), Err(Error::NotAStore { .. })), "{name}");
    }
}

#[test]
fn a_conflict_copy_of_a_log_is_pointed_out() {
    for mark in [".sync-conflict-20260301-120000-ABCDEFG", " (conflicted copy 1.3.2026)", " 2"] {
        let folder = tempfile::tempdir().unwrap();
        add(&Store::open(&folder).unwrap(), 1).unwrap();
        let copy = format!("store-ss0-cl0{mark}.piplog");
        fs::copy(folder.path().join(LOG), folder.path().join(&copy)).unwrap();
        let warnings = Store::open(&folder).unwrap().warnings();
        assert!(matches!(&warnings[..], [only] if only.contains(&copy)), "{warnings:?}");
        assert_eq!(ids_at(folder.path()), [1]);
    }
}
