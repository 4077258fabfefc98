//! A forked child has copies of its parent's handles, and none of its rights.

use std::io::{Read, Write, pipe};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::Path;
use std::time::Duration;

use pipbag::Durability::Unsynced;
use pipbag::{Error, Store};

use crate::child::{self, Child};
use crate::files::contents;
use crate::model::{Note, add, ids, ids_at, note};

/// Runs a test in a process of its own, since other tests' threads could hold locks at the fork.
fn alone(test: &str, run: fn(&Path)) {
    match child::role() {
        Some((_, folder)) => run(&folder),
        None => {
            let folder = tempfile::tempdir().unwrap();
            Child::start(&format!("forks::{test}"), "parent", folder.path()).finish();
        }
    }
}

/// Runs `work` in a forked child. The result waits for the child, which must succeed.
#[allow(unsafe_code, reason = "there is no safe way to fork")]
fn fork(work: impl FnOnce()) -> Box<dyn FnOnce()> {
    // SAFETY: no other thread is at work, so none holds a lock that the child could need.
    let child = unsafe { libc::fork() };
    if child == 0 {
        let failed = catch_unwind(AssertUnwindSafe(work)).is_err();
        // SAFETY: it ends the process, without running the test harness on.
        unsafe { libc::_exit(failed.into()) }
    }
    Box::new(move || {
        let mut status = -1;
        // SAFETY: the pointer is to a live integer.
        unsafe { libc::waitpid(child, &raw mut status, 0) };
        assert_eq!(status, 0, "the child failed");
    })
}

fn impatient(folder: &Path) -> Store {
    Store::options().lock_timeout(Duration::ZERO).open(folder).unwrap()
}

#[test]
fn parent_and_child_take_turns_through_one_handle() {
    alone("parent_and_child_take_turns_through_one_handle", |folder| {
        let store = Store::options().checkpoint_after(20 << 10).open(folder).unwrap();
        let count_up = |times| {
            for _ in 0..times {
                store.transact("Count", |tx| tx.insert(&note(tx.len::<Note>()? as u32))).unwrap();
            }
        };
        count_up(1);
        let children = [(); 2].map(|()| fork(|| count_up(30)));
        count_up(30);
        children.into_iter().for_each(|wait| wait());
        assert_eq!(ids_at(folder), Vec::from_iter(0..91));
    });
}

#[test]
fn a_transaction_and_its_lock_stay_with_the_parent() {
    alone("a_transaction_and_its_lock_stay_with_the_parent", |folder| {
        let store = impatient(folder);
        let mut tx = Some(store.write().unwrap());
        tx.as_mut().unwrap().put(&note(1)).unwrap();
        for commits in [false, true] {
            fork(|| {
                let inherited = tx.take().filter(|_| commits);
                let error = inherited.map(|tx| tx.commit("In the child").unwrap_err());
                assert!(error.is_none_or(|error| error.to_string().contains("forked")));
                for handle in [&store, &impatient(folder)] {
                    assert!(matches!(handle.write(), Err(Error::LockTimeout { .. })));
                }
            })();
        }
        tx.unwrap().commit("In the parent").unwrap();
        assert_eq!(ids_at(folder), [1]);
    });
}

#[test]
fn a_child_goes_on_once_its_parent_has_committed() {
    alone("a_child_goes_on_once_its_parent_has_committed", |folder| {
        let (store, (mut committed, mut tell)) = (impatient(folder), pipe().unwrap());
        let mut tx = store.write().unwrap();
        tx.put(&note(1)).unwrap();
        // The child never drops its copy of the transaction, as if another thread had it.
        let wait = fork(|| {
            committed.read_exact(&mut [0]).unwrap();
            assert_eq!(ids(&store), [1]);
            add(&store, 2).unwrap();
        });
        tx.commit("Add 1").unwrap();
        tell.write_all(b"!").unwrap();
        wait();
        assert_eq!(ids(&store), [1, 2]);
    });
}

#[test]
fn a_child_that_drops_its_handle_changes_nothing() {
    alone("a_child_that_drops_its_handle_changes_nothing", |folder| {
        let mut store = Store::options().durability(Unsynced).open(folder).ok();
        add(store.as_ref().unwrap(), 1).unwrap();
        let before = contents(folder);
        fork(|| store.take().unwrap().close().unwrap())();
        assert_eq!(contents(folder), before);
        store.unwrap().close().unwrap();
        assert_ne!(contents(folder), before);
    });
}

#[test]
fn a_child_does_not_wait_for_its_parents_worker_threads() {
    alone("a_child_does_not_wait_for_its_parents_worker_threads", |folder| {
        let store = Store::open(folder).unwrap();
        let fill = |first: u32| {
            let mut ids = first..first + 1000;
            store.transact("Fill", |tx| ids.try_for_each(|id| tx.put(&note(id)))).unwrap();
        };
        fill(0);
        fork(|| fill(1000))();
        assert_eq!(ids(&store).len(), 2000);
    });
}
