//! The right to write, which one thread of one process has at a time.

use std::io::ErrorKind;
use std::sync::Arc;
use std::thread::{self, ThreadId};
use std::time::{Duration, Instant};

use parking_lot::Mutex;

use super::Context;
use crate::backend::{Backend, Deadline, Gate, Lock, Pass};
use crate::error::{Error, Result};

/// A store that is open in this process, perhaps more than once, and a thread that writes to it.
type Claim = (u64, String, ThreadId);

static CLAIMS: Mutex<Vec<Claim>> = Mutex::new(Vec::new());

/// A copy of a store has its salt, and a folder can be spelled in many ways.
fn is_same((salt, location, thread): &Claim, other: &Claim) -> bool {
    let is_same_folder = || match [location, &other.1].map(std::fs::canonicalize) {
        [Ok(one), Ok(other)] => one == other,
        _ => false,
    };
    (*salt, *thread) == (other.0, other.2) && (*location == other.1 || is_same_folder())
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
        let claim = (salt, context.location.clone(), thread::current().id());
        if CLAIMS.lock().iter().any(|held| is_same(held, &claim)) {
            return Err(Error::AlreadyWriting);
        }
        let timed_out =
            || Error::LockTimeout { location: context.location.clone(), waited: timeout };
        let start = Instant::now();
        let pass = gate.enter(Deadline::after(timeout)).ok_or_else(timed_out)?;
        context.check_writable()?;
        let lock = context.backend.lock(timeout.saturating_sub(start.elapsed()));
        let lock = lock.map_err(|error| match error.kind() {
            ErrorKind::TimedOut => timed_out(),
            _ => Error::io("lock", &context.location, error),
        })?;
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
