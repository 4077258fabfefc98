//! The right to write, which one thread of one process has at a time.

use std::io::ErrorKind;
use std::sync::Arc;
use std::thread::{self, ThreadId};
use std::time::Duration;

use parking_lot::Mutex;

use crate::backend::environment::Stopwatch;
use crate::backend::{Backend, Deadline, Gate, Lock, Pass, Process};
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

static CLAIMS: Mutex<Vec<(Claim, Process)>> = Mutex::new(Vec::new());

impl Claim {
    /// Whether `new` seems to be for the lock that this claim has, through another opening.
    fn may_hold_lock_of(&self, new: &Self) -> bool {
        // A copy of a store has its salt, and a folder can be spelled in many ways, or have moved.
        let may_be_same_place = || match [&self.location, &new.location].map(std::fs::canonicalize)
        {
            [Ok(one), Ok(other)] => one == other,
            [Err(_), Err(_)] => self.location == new.location,
            _ => true,
        };
        self.has_lock && self.salt == new.salt && may_be_same_place()
    }
}

/// Whether this thread has a claim that passes a test. Those of a parent process do not count.
fn has_claim(test: impl Fn(&Claim) -> bool) -> bool {
    let thread = thread::current().id();
    let is_ours =
        |(claim, process): &&(Claim, Process)| claim.thread == thread && process.is_current();
    CLAIMS.lock().iter().filter(is_ours).any(|(claim, _)| test(claim))
}

#[derive(Debug)]
pub(crate) struct Turn {
    claim: Claim,
    process: Process,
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
        if has_claim(|held| held.gate == claim.gate) {
            return Err(Error::AlreadyWriting);
        }
        // Only the lock itself can tell whether it is the same, so it is tried without waiting.
        let may_block_itself = has_claim(|held| held.may_hold_lock_of(&claim));
        let timeout = if may_block_itself { Duration::ZERO } else { timeout };
        let location = || context.location.clone();
        let timed_out = || match may_block_itself {
            true => Error::AlreadyWriting,
            false => Error::LockTimeout { location: location(), waited: timeout },
        };
        let start = Stopwatch::start();
        let pass = gate.enter(Deadline::after(timeout)).ok_or_else(timed_out)?;
        context.check_writable()?;
        let lock = context.backend.lock(timeout.saturating_sub(start.elapsed()));
        let lock = lock.map_err(|error| match error.kind() {
            ErrorKind::TimedOut => timed_out(),
            ErrorKind::NotFound => Error::NoStore { location: location() },
            _ => Error::io("lock", location(), error),
        })?;
        claim.has_lock = lock.is_some();
        let process = Process::current();
        CLAIMS.lock().push((claim.clone(), process.clone()));
        Ok(Self { claim, process, lock, _pass: pass })
    }

    /// Fails in a process that was forked during the turn, since its parent still has it.
    pub fn check_is_ours(&self) -> Result<()> {
        if self.process.is_current() {
            return Ok(());
        }
        let problem = "the transaction began before this process was forked; start a new one";
        Err(Error::io("write", &self.claim.location, std::io::Error::other(problem)))
    }

    /// Whether other processes are kept out too. If not, they are raced.
    pub fn is_exclusive(&self) -> bool {
        self.lock.is_some()
    }
}

impl Drop for Turn {
    fn drop(&mut self) {
        if self.process.is_current() {
            CLAIMS.lock().retain(|(claim, _)| *claim != self.claim);
        }
    }
}
