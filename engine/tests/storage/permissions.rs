//! New files are as private as the old, and as shared.

use std::fs::{self, Permissions};
use std::io::Write;
use std::os::unix::fs::{MetadataExt, PermissionsExt, chown};
use std::path::{Path, PathBuf};

use pipbag::Store;
use pipbag::backend::{Backend, FileBackend};

use crate::files::LOG;
use crate::model::add;

fn files(folder: &Path) -> Vec<PathBuf> {
    fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()).collect()
}

fn access(file: &Path) -> (u32, u32, u32) {
    let metadata = file.metadata().unwrap();
    (metadata.mode() & 0o7777, metadata.uid(), metadata.gid())
}

#[test]
fn every_kind_of_new_file_gets_the_mode_owner_and_group_of_the_old() {
    for mode in [0o600, 0o640, 0o660, 0o666] {
        let folder = tempfile::tempdir().unwrap();
        let (folder, options) = (folder.path(), Store::options().log_size(500));
        drop(options.open(folder).unwrap());
        for file in files(folder) {
            fs::set_permissions(&file, Permissions::from_mode(mode)).unwrap();
            // Only the superuser may, and for others their own ids are the test.
            let _ = chown(&file, Some(4242), Some(4343));
        }
        let expected = access(&folder.join(LOG));
        let check = |new: &str| {
            let files = files(folder);
            assert!(files.iter().any(|file| file.to_str().unwrap().ends_with(new)), "{new}");
            files.iter().for_each(|file| assert_eq!(access(file), expected, "{file:?}"));
        };
        let mut log = fs::File::options().append(true).open(folder.join(LOG)).unwrap();
        log.write_all(&[0; 100]).unwrap();

        let store = options.open(folder).unwrap();
        (1..4).for_each(|id| _ = add(&store, id).unwrap());
        ["store.lock", "store.turn", ".kept", "cl1.piplog"].into_iter().for_each(check);
        store.compact().unwrap();
        check("cp1.bag");
        store.prune("main").unwrap();
        ["store-ss1.pip", "store-ss1.bag"].into_iter().for_each(check);
        let _draft = FileBackend::new(folder).create("unfinished").unwrap();
        check(".tmp");
    }
}

#[test]
fn the_most_private_file_of_the_store_counts_and_litter_does_not() {
    let folder = tempfile::tempdir().unwrap();
    let store = Store::open(&folder).unwrap();
    add(&store, 1).unwrap();
    for (name, mode) in
        [("store-ss0.pip", 0o664), (LOG, 0o640), (".DS_Store", 0o600), ("store-ss0 2.pip", 0o600)]
    {
        let file = fs::File::options().append(true).create(true).open(folder.path().join(name));
        file.unwrap().set_permissions(Permissions::from_mode(mode)).unwrap();
    }
    store.checkpoint().unwrap();
    assert_eq!(access(&folder.path().join("store-ss0-cp0.bag")).0, 0o640);
}

#[cfg(target_os = "linux")]
#[test]
fn the_unnamed_files_of_a_large_transaction_are_private() {
    let folder = tempfile::tempdir().unwrap();
    let store = Store::options().transaction_memory(1).open(&folder).unwrap();
    let mut tx = store.write().unwrap();
    (0..10).for_each(|id| tx.put(&crate::model::note(id)).unwrap());
    let folder = folder.path().canonicalize().unwrap();
    let mut unnamed = files("/proc/self/fd".as_ref());
    unnamed.retain(|fd| fs::read_link(fd).is_ok_and(|to| to.starts_with(&folder) && !to.exists()));
    assert!(!unnamed.is_empty());
    unnamed.iter().for_each(|file| assert_eq!(access(file).0, 0o600));
}
