//! Taking turns to write, between threads and between processes.
//!
//! A file lock has no timeout, so waiters poll it, and a busy writer would nearly always take it
//! again before they look. So a waiter first takes a second lock, the turnstile, and holds it until
//! it has the first. The busy writer then finds the turnstile taken and has to wait in its turn.

use std::io;
use std::sync::Arc;
use std::thread;
use std::time::{Duration, Instant};

use parking_lot::Mutex;

use super::disk::{Descriptor, Mode};
use super::folder::Folder;
use crate::backend::gate::{Deadline, Gate, Pass};
use crate::backend::{Lock, errors};

const LOCK_FILE: &str = "store.lock";
const TURNSTILE_FILE: &str = "store.turn";

/// How long a writer may keep taking the lock before it looks for waiters again.
const TIME_SLICE: Duration = Duration::from_millis(5);

/// How long to defer to the holder of the turnstile, who may be a suspended process.
const COURTESY: Duration = Duration::from_millis(250);

/// The pause between attempts is random, so that every waiter has the same chance.
const POLL_MICROS: std::ops::Range<u64> = 200..1200;

pub(super) fn is_lock_file(name: &str) -> bool {
    matches!(name, LOCK_FILE | TURNSTILE_FILE)
}

#[derive(Debug, Default)]
pub(super) struct WriteLock {
    /// Threads share the descriptors, so the file lock cannot keep them apart.
    gate: Arc<Gate>,
    slice: Mutex<Option<Slice>>,
}

#[derive(Debug)]
struct Slice {
    lock: Arc<dyn Descriptor>,
    turnstile: Arc<dyn Descriptor>,
    began: Instant,
}

impl WriteLock {
    pub(super) fn acquire(&self, folder: &Folder, timeout: Duration) -> io::Result<Lock> {
        let deadline = Deadline::after(timeout);
        let timed_out = || errors::lock_timed_out(timeout);
        let pass = self.gate.enter(deadline).ok_or_else(timed_out)?;
        let mut slice = self.slice.lock();
        let current = match slice.take() {
            Some(last) if last.began.elapsed() < TIME_SLICE && last.lock.try_lock()? => last,
            last => wait_for_slice(folder, last, deadline)?.ok_or_else(timed_out)?,
        };
        let lock = Arc::clone(&slice.insert(current).lock);
        Ok(Lock::new(Held { lock, _pass: pass }))
    }
}

/// An early return closes the files, which releases whatever was locked.
fn wait_for_slice(
    folder: &Folder,
    last: Option<Slice>,
    deadline: Deadline,
) -> io::Result<Option<Slice>> {
    let (lock, turnstile) = match last {
        // If someone has deleted the files, other writers are locking new ones.
        Some(last) if !last.lock.status()?.removed => (last.lock, last.turnstile),
        _ => {
            (folder.create(LOCK_FILE, Mode::Create)?, folder.create(TURNSTILE_FILE, Mode::Create)?)
        }
    };
    let acquired = queue_for(&*lock, &*turnstile, deadline)?;
    Ok(acquired.then(|| Slice { lock, turnstile, began: Instant::now() }))
}

fn queue_for(
    lock: &dyn Descriptor,
    turnstile: &dyn Descriptor,
    deadline: Deadline,
) -> io::Result<bool> {
    let courtesy = Deadline::after(COURTESY);
    let mut is_next = false;
    loop {
        let last_chance = deadline.has_passed();
        is_next = is_next || turnstile.try_lock()?;
        let acquired = (is_next || last_chance || courtesy.has_passed()) && lock.try_lock()?;
        if acquired || last_chance {
            if is_next {
                turnstile.unlock()?;
            }
            return Ok(acquired);
        }
        thread::sleep(Duration::from_micros(fastrand::u64(POLL_MICROS)));
    }
}

#[derive(Debug)]
struct Held {
    lock: Arc<dyn Descriptor>,
    _pass: Pass,
}

impl Drop for Held {
    fn drop(&mut self) {
        if let Err(error) = self.lock.unlock() {
            tracing::warn!(%error, "cannot unlock {LOCK_FILE} before the store is closed");
        }
    }
}
