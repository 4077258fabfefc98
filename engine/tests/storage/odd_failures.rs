//! What only other systems answer, and what happens in the middle of a call.

use std::io::{self, ErrorKind};
use std::sync::{Arc, Mutex};
use std::time::Duration;
use std::{fmt, fs};

use pipbag::backend::{Append, Backend, File, FileBackend, Lock};
use pipbag::{Error, Store};
use tempfile::TempDir;

use crate::files::{LOG, replace};
use crate::model::{Note, add, ids, ids_at, note};

/// It gets the call and the file's name, before the call is made.
type Hook = Box<dyn FnMut(&str, &str) -> io::Result<()> + Send>;

#[derive(Clone, Default)]
struct Hooks(Arc<Mutex<Option<Hook>>>);

impl Hooks {
    fn set(&self, hook: impl FnMut(&str, &str) -> io::Result<()> + Send + 'static) {
        *self.0.lock().unwrap() = Some(Box::new(hook));
    }

    fn once(&self, at: &'static str, act: impl FnOnce() -> io::Result<()> + Send + 'static) {
        let mut act = Some(act);
        self.set(move |call, _| act.take_if(|_| call == at).map_or(Ok(()), |act| act()));
    }

    fn run(&self, call: &str, name: &str) -> io::Result<()> {
        self.0.lock().unwrap().as_mut().map_or(Ok(()), |hook| hook(call, name))
    }
}

impl fmt::Debug for Hooks {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Hooks")
    }
}

#[derive(Debug)]
struct Hooked(FileBackend, Hooks);

impl Backend for Hooked {
    fn location(&self) -> String {
        self.0.location()
    }

    fn list(&self) -> io::Result<Vec<String>> {
        self.1.run("list", "").and_then(|()| self.0.list())
    }

    fn open(&self, name: &str) -> io::Result<Arc<dyn File>> {
        self.1.run("open", name)?;
        Ok(Arc::new(HookedFile(self.0.open(name)?, self.1.clone(), name.into())))
    }

    fn create(&self, name: &str) -> io::Result<Box<dyn Append>> {
        self.0.create(name)
    }

    fn remove(&self, name: &str) -> io::Result<()> {
        self.1.run("remove", name).and_then(|()| self.0.remove(name))
    }

    fn lock(&self, timeout: Duration) -> io::Result<Option<Lock>> {
        self.1.run("lock", "").and_then(|()| self.0.lock(timeout))
    }
}

#[derive(Debug)]
struct HookedFile(Arc<dyn File>, Hooks, String);

impl File for HookedFile {
    fn size(&self) -> io::Result<u64> {
        self.0.size()
    }

    fn current_size(&self) -> io::Result<Option<u64>> {
        self.0.current_size()
    }

    fn read_at(&self, offset: u64, buffer: &mut [u8]) -> io::Result<()> {
        self.1.run("read", &self.2).and_then(|()| self.0.read_at(offset, buffer))
    }

    fn append(&self, expected_size: u64) -> io::Result<Box<dyn Append>> {
        self.0.append(expected_size)
    }

    fn sync(&self) -> io::Result<()> {
        self.1.run("sync", &self.2).and_then(|()| self.0.sync())
    }
}

/// A store with the note 0.
fn hooked() -> (Store, Hooks, TempDir) {
    let (folder, hooks) = (tempfile::tempdir().unwrap(), Hooks::default());
    let backend = Arc::new(Hooked(FileBackend::new(&folder), hooks.clone()));
    let store = Store::options().cache_size(0).open_backend(backend).unwrap();
    add(&store, 0).unwrap();
    (store, hooks, folder)
}

/// If this runs twice, it adds two notes.
fn add_next(store: &Store) -> pipbag::Result<()> {
    store.transact("Next", |tx| tx.insert(&note(tx.len::<Note>()? as u32)))
}

#[test]
fn only_a_write_can_lose_a_race() {
    for call in ["lock", "read", "sync", "list", "open", "remove"] {
        let (store, hooks, folder) = hooked();
        hooks.once(call, || Err(ErrorKind::AlreadyExists.into()));
        let error = add_next(&store).and_then(|()| store.compact()).unwrap_err();
        assert!(matches!(error, Error::Io { .. }), "{call}: {error}");
        assert!(ids_at(folder.path()).len() <= 2, "{call}");
    }
}

#[test]
fn a_log_that_is_replaced_in_the_middle_of_a_commit_gets_it_once() {
    for has_commit in [false, true] {
        let (store, hooks, folder) = hooked();
        let [log, earlier] = [LOG, "._earlier"].map(|name| folder.path().join(name));
        fs::copy(&log, &earlier).unwrap();
        hooks.once("sync", move || {
            replace(if has_commit { &log } else { &earlier }, &log);
            Ok(())
        });
        add_next(&store).unwrap();
        assert_eq!([ids(&store), ids_at(folder.path())], [[0, 1]; 2]);
    }
}

#[test]
fn a_snapshot_that_another_host_of_nfs_has_compacted_away_is_left_behind() {
    let (store, hooks, folder) = hooked();
    store.checkpoint().unwrap();
    let view = store.read().unwrap();
    Store::open(&folder).unwrap().compact().unwrap();
    hooks.set(|_, name| match name {
        "store-ss0-cp0.bag" => Err(ErrorKind::StaleNetworkFileHandle.into()),
        _ => Ok(()),
    });
    view.get::<Note>(0).unwrap_err();
    assert_eq!(ids(&store), [0]);
    add_next(&store).unwrap();
}

#[test]
fn a_stale_log_is_opened_again() {
    let (store, hooks, _folder) = hooked();
    hooks.once("read", || Err(ErrorKind::StaleNetworkFileHandle.into()));
    add_next(&store).unwrap();
    assert_eq!(ids(&store), [0, 1]);
}
