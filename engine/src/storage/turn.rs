//! The right to write, which one thread of one process has at a time.

use std::io::ErrorKind;
use std::sync::Arc;
use std::thread::{self, ThreadId};
use std::time::Duration;

use parking_lot::Mutex;

use crate::backend::environment::Stopwatch;
use crate::backend::{Backend, Deadline, Gate, Lock, Pass};
use crate::storage::context::Context;
use crate::storage::error::{Error, Result};

/// A thread's turn on a store, which this process may have open more than once.
#[derive(Clone, Debug, PartialEq, Eq)]
struct Claim {
    thread: ThreadId,
    /// The address of the gate, which tells one opening of the store from another.
    gate: usize,
    salt: u64,
    location: String,
    has_lock: bool,
}

static CLAIMS: Mutex<Vec<Claim>> = Mutex::new(Vec::new());

impl Claim {
    /// Whether `new` would wait for this claim on its own thread. Without a lock, two openings race.
    fn blocks(&self, new: &Self) -> bool {
        // A copy of a store has its salt, and a folder can be spelled in many ways.
        let is_same_store = || {
            let [one, other] = [&self.location, &new.location].map(std::fs::canonicalize);
            self.location == new.location
                || one.is_ok_and(|one| other.is_ok_and(|other| one == other))
        };
        self.thread == new.thread
            && (self.gate == new.gate
                || (self.has_lock && self.salt == new.salt && is_same_store()))
    }
}

#[derive(Debug)]
pub(crate) struct Turn {
    claim: Claim,
    lock: Option<Lock>,
    _pass: Pass,
}

impl Turn {
    /// Waits at `gate` for this process's other writers, then for those of other processes.
    /// `salt` tells the store from others that have had its location.
    pub fn take(context: &Context, salt: u64, gate: &Arc<Gate>, timeout: Duration) -> Result<Self> {
        context.check_writable()?;
        let mut claim = Claim {
            thread: thread::current().id(),
            gate: Arc::as_ptr(gate).addr(),
            salt,
            location: context.location.clone(),
            has_lock: false,
        };
        if CLAIMS.lock().iter().any(|held| held.blocks(&claim)) {
            return Err(Error::AlreadyWriting);
        }
        let timed_out =
            || Error::LockTimeout { location: context.location.clone(), waited: timeout };
        let start = Stopwatch::start();
        let pass = gate.enter(Deadline::after(timeout)).ok_or_else(timed_out)?;
        context.check_writable()?;
        let lock = context.backend.lock(timeout.saturating_sub(start.elapsed()));
        let lock = lock.map_err(|error| match error.kind() {
            ErrorKind::TimedOut => timed_out(),
            _ => Error::io("lock", &context.location, error),
        })?;
        claim.has_lock = lock.is_some();
        CLAIMS.lock().push(claim.clone());
        Ok(Self { claim, lock, _pass: pass })
    }

    /// Whether other processes are kept out too. If not, they are raced.
    pub fn is_exclusive(&self) -> bool {
        self.lock.is_some()
    }
}

impl Drop for Turn {
    fn drop(&mut self) {
        CLAIMS.lock().retain(|claim| *claim != self.claim);
    }
}
