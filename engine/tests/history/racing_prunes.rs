//! A prune that comes between any two steps of a sync.

use std::io;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, OnceLock};

use pipbag::backend::{Append, Backend, File, MemoryBackend};
use pipbag::{Result, Store};

use crate::support::{Item, assert_sound, clone_of, item, put, records};

/// Has a rival prune the store before one chosen operation.
#[derive(Debug, Default)]
struct Interrupter {
    rival: OnceLock<Store>,
    /// Zero if no prune is due.
    countdown: AtomicUsize,
}

impl Interrupter {
    fn tick(&self) {
        let before =
            self.countdown.fetch_update(Ordering::SeqCst, Ordering::SeqCst, |n| n.checked_sub(1));
        if before == Ok(1) {
            self.rival.get().unwrap().prune_unreachable().unwrap();
        }
    }
}

/// Has no lock, as an object store has none.
#[derive(Debug)]
struct Unlocked(Arc<MemoryBackend>, Arc<Interrupter>);

impl Backend for Unlocked {
    fn location(&self) -> String {
        self.0.location()
    }

    fn list(&self) -> io::Result<Vec<String>> {
        self.0.list()
    }

    fn open(&self, name: &str) -> io::Result<Arc<dyn File>> {
        self.1.tick();
        Ok(Arc::new(Watched(self.0.open(name)?, Arc::clone(&self.1))))
    }

    fn create(&self, name: &str) -> io::Result<Box<dyn Append>> {
        self.0.create(name)
    }

    fn remove(&self, name: &str) -> io::Result<()> {
        self.0.remove(name)
    }
}

#[derive(Debug)]
struct Watched(Arc<dyn File>, Arc<Interrupter>);

impl File for Watched {
    fn size(&self) -> io::Result<u64> {
        self.1.tick();
        self.0.size()
    }

    fn read_at(&self, offset: u64, buffer: &mut [u8]) -> io::Result<()> {
        self.0.read_at(offset, buffer)
    }

    fn append(&self, expected_size: u64) -> io::Result<Box<dyn Append>> {
        self.1.tick();
        self.0.append(expected_size)
    }

    fn sync(&self) -> io::Result<()> {
        self.1.tick();
        self.0.sync()
    }
}

/// Runs `sync` on a new pair of stores with the prune at each step in turn, until it comes too late.
fn at_every_step(sync: fn(&Store, &Store) -> Result<Store>, expected: usize) {
    assert!(count_steps(sync, expected, &Store::options().plain_log(true)) > 3);
    // A packed store has opened its logs already.
    assert!(count_steps(sync, expected, &Store::options()) > 1);
}

fn count_steps(
    sync: fn(&Store, &Store) -> Result<Store>,
    expected: usize,
    options: &pipbag::Options,
) -> usize {
    let mut step = 0;
    loop {
        step += 1;
        let (files, interrupter) = (Arc::new(MemoryBackend::new()), Arc::<Interrupter>::default());
        let open = |interrupter| {
            let backend = Arc::new(Unlocked(Arc::clone(&files), interrupter));
            options.clone().log_size(1).open_backend(backend).unwrap()
        };
        let rival = interrupter.rival.get_or_init(|| open(Arc::default()));
        (0..3).for_each(|id| _ = put(rival, &[item(id, 0, 0)]));
        rival.checkpoint().unwrap();
        let (hub, device) = (open(Arc::clone(&interrupter)), clone_of(rival));
        (3..6).for_each(|id| _ = put(&device, &[item(id, 0, 0)]));

        interrupter.countdown.store(step, Ordering::SeqCst);
        let synced = sync(&hub, &device).unwrap_or_else(|error| panic!("step {step}: {error}"));
        let was_interrupted = interrupter.countdown.swap(0, Ordering::SeqCst) == 0;
        assert_eq!(records::<Item>(&synced).len(), expected, "step {step}");
        [&synced, rival].into_iter().for_each(assert_sound);
        if !was_interrupted {
            return step;
        }
    }
}

#[test]
fn a_push_arrives_whole() {
    at_every_step(|hub, device| device.push(hub).map(|_| hub.clone()), 6);
}

#[test]
fn a_pull_that_merges_arrives_whole() {
    let pull = |hub: &Store, device: &Store| {
        hub.transact("Edit", |tx| tx.put(&item(9, 0, 0)))?;
        hub.pull(device).map(|_| hub.clone())
    };
    at_every_step(pull, 7);
}

#[test]
fn a_clone_of_the_store_that_is_pruned_is_whole() {
    at_every_step(
        |hub, _| Store::options().clone_into_backend(hub, Arc::new(MemoryBackend::new())),
        3,
    );
}
