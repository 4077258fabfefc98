//! The log is the truth, and independent readers accept the files.

use std::ffi::OsStr;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use pipbag::{CommitId, Store};

use crate::querying::{Book, books};
use crate::support::{Folder, all, current, keys, options, put};

/// Inserts, replaces and removes around several checkpoints, and gives the books at each commit.
fn fill(folder: &Folder) -> Vec<(CommitId, Vec<Book>)> {
    let store =
        options().log_size(16 << 10).transaction_memory(4 << 10).open(folder.path()).unwrap();
    let round = |round: u32| {
        let book = |id| Book { id, year: round.cast_signed(), ..books().remove(id as usize % 5) };
        put(&store, &Vec::from_iter((round * 30..round * 30 + 60).map(book)));
        store.transact("Remove a book", |tx| tx.remove::<Book>(round * 7)).unwrap();
        if round.is_multiple_of(2) {
            store.checkpoint().unwrap();
        }
        (store.read().unwrap().commit_id(), current(&store))
    };
    (0..6).map(round).collect()
}

fn snapshots(folder: &Folder) -> Vec<PathBuf> {
    let files = fs::read_dir(folder.path()).unwrap().map(|entry| entry.unwrap().path());
    let found: Vec<_> = files.filter(|path| path.extension() == Some(OsStr::new("bag"))).collect();
    assert!(!found.is_empty());
    found
}

#[test]
fn a_store_opens_with_the_same_contents_after_its_snapshots_are_deleted() {
    let folder = Folder::new();
    let commits = fill(&folder);
    snapshots(&folder).iter().try_for_each(fs::remove_file).unwrap();
    let check = |store: Store| {
        assert_eq!(current::<Book>(&store), commits[5].1);
        assert_eq!(keys(&store.read().unwrap(), Book::YEAR.eq(5)), Vec::from_iter(150..210));
        for (commit, books) in &commits {
            assert_eq!(&all::<Book>(&store.at(*commit).unwrap()), books);
        }
    };
    check(options().read_only(true).open(folder.path()).unwrap());
    folder.open().checkpoint().unwrap();
    snapshots(&folder);
    check(folder.open());
}

#[test]
#[ignore = "needs PIPBAG_CORPUS, with the checkers in ../tools, and python3"]
fn pipcheck_and_bagcheck_accept_a_store() {
    let corpus = std::env::var_os("PIPBAG_CORPUS").expect("set PIPBAG_CORPUS to the corpus folder");
    let run = |tool: &str, paths: &[PathBuf]| {
        let tool = Path::new(&corpus).join("../tools").join(tool);
        let output = Command::new("python3").arg(tool).args(paths).output().unwrap();
        assert!(output.status.success(), "{output:?}");
    };
    let (folder, plain) = (Folder::new(), Folder::new());
    fill(&folder);
    options().plain_log(true).log_size(16 << 10).clone_store(&folder.open(), plain.path()).unwrap();
    for _ in 0..2 {
        run("pipcheck.py", &[plain.path().into()]);
        for folder in [&folder, &plain] {
            run("bagcheck.py", &snapshots(folder));
            folder.open().compact().unwrap();
        }
    }
}
