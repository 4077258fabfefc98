//! Tools that replace the files of an open store.

use std::fs;
use std::path::{Path, PathBuf};
use std::time::Duration;

use pipbag::Durability::{Synced, Unsynced};
use pipbag::{Error, Store};
use tempfile::TempDir;

use crate::files::{LOG, contents, copy_all, replace};
use crate::model::{add, ids, ids_at, note};

const SNAPSHOT: &str = "store-ss0-cp0.bag";

/// Makes something at the second path from what is at the first.
type Copier = fn(&Path, &Path);

/// The ways to put a file in the place of another.
const WAYS: [Copier; 3] = [
    replace,
    |source, target| _ = fs::copy(source, target).unwrap(),
    // The old file lives on under another name, as in a tool's archive of versions.
    |source, target| {
        fs::rename(target, source.with_added_extension("old")).unwrap();
        fs::copy(source, target).unwrap();
    },
];

fn places() -> (TempDir, [PathBuf; 2]) {
    let root = tempfile::tempdir().unwrap();
    let paths = ["store", "other"].map(|name| root.path().join(name));
    (root, paths)
}

#[test]
fn any_file_can_be_replaced_by_a_copy_at_any_time() {
    for name in [LOG, SNAPSHOT, "store-ss0.pip", "store.lock", "store.turn"] {
        for (put, durability) in WAYS.iter().flat_map(|way| [(way, Synced), (way, Unsynced)]) {
            let (_root, [path, copy]) = places();
            let store = Store::options().durability(durability).open(&path).unwrap();
            let reader = Store::open(&path).unwrap();
            let replace_by_copy = || {
                copy_all(&path, &copy);
                put(&copy.join(name), &path.join(name));
            };
            add(&store, 1).unwrap();
            store.checkpoint().unwrap();

            replace_by_copy();
            add(&store, 2).unwrap();
            assert_eq!(ids(&reader), [1, 2], "{name}");
            let mut tx = store.write().unwrap();
            tx.put(&note(3)).unwrap();
            replace_by_copy();
            tx.commit("Add 3").unwrap();
            assert_eq!(ids_at(&path), [1, 2, 3], "{name}");

            replace_by_copy();
            let before = fs::read(path.join(SNAPSHOT)).unwrap();
            store.checkpoint().unwrap();
            assert!(fs::read(path.join(SNAPSHOT)).unwrap().len() > before.len(), "{name}");
            add(&store, 4).unwrap();
            replace_by_copy();
            assert_eq!(store.warnings(), [""; 0]);
            store.close().unwrap();
            assert_eq!([ids(&reader), ids_at(&path)], [[1, 2, 3, 4]; 2], "{name}");
        }
    }
}

#[test]
fn a_newer_copy_is_built_on() {
    for put in WAYS {
        let (_root, [path, newer]) = places();
        let store = Store::open(&path).unwrap();
        add(&store, 1).unwrap();
        copy_all(&path, &newer);
        add(&Store::open(&newer).unwrap(), 2).unwrap();
        let mut is_replaced = false;
        let work = store.transact("Add 3", |tx| {
            if !std::mem::replace(&mut is_replaced, true) {
                put(&newer.join(LOG), &path.join(LOG));
            }
            tx.put(&note(3))
        });
        work.unwrap();
        assert_eq!(ids_at(&path), [1, 2, 3]);
    }
}

#[test]
fn an_older_snapshot_loses_nothing() {
    for put in WAYS {
        let (_root, [path, older]) = places();
        let store = Store::open(&path).unwrap();
        for id in 1..4 {
            copy_all(&path, &older);
            add(&store, id).unwrap();
            store.checkpoint().unwrap();
        }
        put(&older.join(SNAPSHOT), &path.join(SNAPSHOT));
        add(&store, 4).unwrap();
        store.checkpoint().unwrap();
        assert_eq!([ids(&store), ids_at(&path)], [[1, 2, 3, 4]; 2]);
    }
}

#[test]
fn files_that_do_not_continue_the_store_are_reported_and_left_alone() {
    // Each is made when the store has only its first commit.
    let impostors: [(&str, Copier); 4] = [
        ("lacks some of its commits", copy_all),
        ("lacks some of its commits", |path, at| {
            copy_all(path, at);
            (100..104).for_each(|id| _ = add(&Store::open(at).unwrap(), id).unwrap());
        }),
        ("a clone", |path, at| {
            Store::options().clone_store(&Store::open(path).unwrap(), at).unwrap();
        }),
        // Its log is just as long as ours.
        ("another store", |_, at| {
            (3..5).for_each(|id| _ = add(&Store::open(at).unwrap(), id).unwrap())
        }),
    ];
    for (what, make) in impostors {
        for (put, is_during) in WAYS.iter().flat_map(|way| [(way, false), (way, true)]) {
            let (_root, [path, other]) = places();
            let store = Store::open(&path).unwrap();
            add(&store, 1).unwrap();
            make(&path, &other);
            add(&store, 2).unwrap();
            let tx = is_during.then(|| store.write().unwrap());
            [LOG, "store-ss0.pip"].iter().for_each(|name| put(&other.join(name), &path.join(name)));

            let before = contents(&path);
            let mut errors = Vec::from_iter(tx.map(|mut tx| {
                tx.put(&note(3)).unwrap();
                tx.commit("Add 3").unwrap_err()
            }));
            errors.extend([add(&store, 3).unwrap_err(), store.read().unwrap_err()]);
            for error in errors {
                assert!(matches!(error, Error::Replaced { .. }), "{what}: {error}");
                assert!(error.to_string().contains(what), "{what}: {error}");
            }
            drop(store);
            assert_eq!(contents(&path), before);
            assert_eq!(ids_at(&path), ids_at(&other));
        }
    }
}

#[test]
fn another_stores_log_is_not_taken_for_a_torn_tail_or_an_empty_log() {
    for commits in [0, 1] {
        let (_root, [path, other]) = places();
        let [store, stranger] = [&path, &other].map(|path| Store::open(path).unwrap());
        (0..commits).for_each(|id| _ = add(&stranger, id).unwrap());
        fs::copy(other.join(LOG), path.join(LOG)).unwrap();
        assert!(matches!(add(&store, 1), Err(Error::Damaged { .. })));
        assert_eq!(fs::read(path.join(LOG)).unwrap(), fs::read(other.join(LOG)).unwrap());
    }
}

#[cfg(unix)]
#[test]
fn a_copy_made_of_hard_links_is_another_store() {
    for tail in [&[][..], &[0; 100]] {
        let (_root, [path, linked]) = places();
        let store = Store::open(&path).unwrap();
        add(&store, 1).and_then(|_| store.checkpoint()).unwrap();
        let mut log = fs::File::options().append(true).open(path.join(LOG)).unwrap();
        std::io::Write::write_all(&mut log, tail).unwrap();
        fs::create_dir(&linked).unwrap();
        for entry in fs::read_dir(&path).unwrap().map(Result::unwrap) {
            fs::hard_link(entry.path(), linked.join(entry.file_name())).unwrap();
        }
        let before = contents(&linked);
        add(&store, 2).and_then(|_| store.checkpoint()).unwrap();
        assert_eq!(contents(&linked), before);
        add(&Store::open(&linked).unwrap(), 3).unwrap();
        assert_eq!([ids_at(&path), ids_at(&linked)], [[1, 2], [1, 3]]);
    }
}

#[cfg(unix)]
#[test]
fn a_lock_holds_though_its_files_are_replaced_or_removed() {
    let meddlers: [fn(&Path); 2] =
        [|file| replace(file, file), |file| fs::remove_file(file).unwrap()];
    for meddle in meddlers {
        let folder = tempfile::tempdir().unwrap();
        let options = Store::options().lock_timeout(Duration::ZERO);
        let [holder, rival] = [(); 2].map(|()| options.open(&folder).unwrap());
        let tx = holder.write().unwrap();
        ["store.lock", "store.turn"].iter().for_each(|name| meddle(&folder.path().join(name)));
        let attempt = std::thread::scope(|scope| scope.spawn(|| add(&rival, 1)).join().unwrap());
        assert!(matches!(attempt, Err(Error::LockTimeout { .. })), "{attempt:?}");
        drop(tx);
        add(&rival, 1).unwrap();
        add(&holder, 2).unwrap();
        assert_eq!(ids(&rival), [1, 2]);
    }
}
