//! Taking turns to write, between threads and between processes.
//!
//! A file lock has no timeout, so waiters poll it, and a busy writer would nearly always take it
//! again before they look. So a waiter first takes a second lock, the turnstile, and holds it until
//! it has the first. The busy writer then finds the turnstile taken and has to wait in its turn.
//!
//! If a tool replaces a lock file that is held, the next writer can lock the new one. So writers
//! also lock the folder itself, where the system allows it.

use std::io;
use std::sync::Arc;
use std::thread;
use std::time::{Duration, Instant};

use parking_lot::Mutex;

use super::disk::Descriptor;
use super::folder::{Folder, unless_gone};
use crate::backend::gate::{Deadline, Gate, Pass};
use crate::backend::{Lock, Process, errors};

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
    files: Arc<LockFiles>,
    began: Instant,
}

impl WriteLock {
    pub(super) fn acquire(&self, folder: Arc<Folder>, timeout: Duration) -> io::Result<Lock> {
        let deadline = Deadline::after(timeout);
        let timed_out = || errors::lock_timed_out(timeout);
        let pass = self.gate.enter(deadline).ok_or_else(timed_out)?;
        let last = self.slice.lock().take().filter(|last| last.files.process.is_current());
        let try_again = |last: &Slice| unless_gone(last.files.try_lock());
        let slice = match last {
            Some(last) if last.began.elapsed() < TIME_SLICE && try_again(&last)? == Some(true) => {
                last
            }
            last => {
                let files = wait_for_lock(&folder, last.map(|last| last.files), deadline)?;
                Slice { files: files.ok_or_else(timed_out)?, began: Instant::now() }
            }
        };
        let files = Arc::clone(&self.slice.lock().insert(slice).files);
        Ok(Lock::new(Held { files, _folder: folder, _pass: pass }))
    }

    /// Closes the files of a folder that is no longer the backend's.
    pub(super) fn forget(&self) {
        self.slice.lock().take();
    }
}

/// An early return closes the files, which releases whatever was locked.
fn wait_for_lock(
    folder: &Folder,
    mut open: Option<Arc<LockFiles>>,
    deadline: Deadline,
) -> io::Result<Option<Arc<LockFiles>>> {
    loop {
        let is_fresh = open.is_none();
        let files = open.take().map_or_else(|| LockFiles::open(folder), Ok)?;
        match unless_gone(files.queue(deadline))? {
            Some(false) => return Ok(None),
            Some(true) if folder.status_if_named(LOCK_FILE, &*files.lock)?.is_some() => {
                return Ok(Some(files));
            }
            // The file has been removed or replaced, and other writers are locking the new one.
            Some(true) => files.unlock(),
            None => {}
        }
        if is_fresh && deadline.has_passed() {
            return Ok(None);
        }
    }
}

pub(super) fn pause() {
    thread::sleep(Duration::from_micros(fastrand::u64(POLL_MICROS)));
}

#[derive(Debug)]
struct LockFiles {
    lock: Arc<dyn Descriptor>,
    turnstile: Arc<dyn Descriptor>,
    folder: Option<Arc<dyn Descriptor>>,
    /// A forked child shares these descriptors and their locks, so it must leave them alone.
    process: Process,
}

impl LockFiles {
    fn open(folder: &Folder) -> io::Result<Arc<Self>> {
        Ok(Arc::new(Self {
            lock: folder.open_or_create(LOCK_FILE)?,
            turnstile: folder.open_or_create(TURNSTILE_FILE)?,
            folder: folder.dir()?.open_for_locking()?,
            process: Process::current(),
        }))
    }

    /// Whether it has the lock by the deadline.
    fn queue(&self, deadline: Deadline) -> io::Result<bool> {
        let courtesy = Deadline::after(COURTESY);
        let mut is_next = false;
        loop {
            let last_chance = deadline.has_passed();
            is_next = is_next || self.turnstile.try_lock()?;
            let acquired = (is_next || last_chance || courtesy.has_passed()) && self.try_lock()?;
            if acquired || last_chance {
                if is_next {
                    self.turnstile.unlock()?;
                }
                return Ok(acquired);
            }
            pause();
        }
    }

    fn try_lock(&self) -> io::Result<bool> {
        if !self.lock.try_lock()? {
            return Ok(false);
        }
        // Where a folder cannot be locked, the file must do.
        match self.folder.as_ref().map(|folder| folder.try_lock()) {
            Some(Ok(false)) => self.lock.unlock().map(|()| false),
            _ => Ok(true),
        }
    }

    fn unlock(&self) {
        if let Some(folder) = &self.folder {
            let _ = folder.unlock();
        }
        if let Err(error) = self.lock.unlock() {
            tracing::warn!(%error, "cannot unlock {LOCK_FILE} before the store is closed");
        }
    }
}

#[derive(Debug)]
struct Held {
    files: Arc<LockFiles>,
    /// Keeps the backend on this folder.
    _folder: Arc<Folder>,
    _pass: Pass,
}

impl Drop for Held {
    fn drop(&mut self) {
        if self.files.process.is_current() {
            self.files.unlock();
        }
    }
}
