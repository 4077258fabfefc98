//! Calls that fail on demand.

use std::io::{self, ErrorKind};

/// A kind of call to the disk. Locking a file and asking its length are not counted.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Operation {
    /// Reading a file, opening one that exists, or listing a folder.
    Read,
    /// Writing, truncating, creating, renaming or removing.
    ///
    /// A write that fails may leave any prefix of its bytes.
    Write,
    /// Syncing a file or a folder.
    ///
    /// When a file's sync fails, its unsynced writes fare as in a power loss, and no later sync
    /// writes them again. Reads see them intact until the backend evicts them, which it does next.
    Sync,
}

impl Operation {
    /// Every kind.
    pub const ALL: &[Self] = &[Self::Read, Self::Write, Self::Sync];
}

/// Which calls fail.
///
/// The number says how many calls of that kind succeed first, counted from the injection.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Fault {
    /// One call fails.
    Once(Operation, u64),
    /// One call fails, and so does every later one of its kind.
    ForGood(Operation, u64),
    /// From one [`Operation::Write`] on, whatever needs space fails with
    /// [`ErrorKind::StorageFull`]. Files can still be truncated, renamed and removed.
    DiskFull(u64),
    /// Every write, and opening for one, fails with [`ErrorKind::ReadOnlyFilesystem`].
    ReadOnly,
}

#[derive(Debug, Default)]
pub(super) struct Faults {
    fault: Option<Fault>,
    counts: [u64; Operation::ALL.len()],
    counts_at_injection: [u64; Operation::ALL.len()],
    failures: u64,
}

impl Faults {
    pub(super) fn set(&mut self, fault: Option<Fault>) {
        self.fault = fault;
        self.counts_at_injection = self.counts;
    }

    pub(super) fn count(&self, operation: Operation) -> u64 {
        self.counts[operation as usize]
    }

    pub(super) fn failures(&self) -> u64 {
        self.failures
    }

    /// Counts a call that needs no space, and decides whether it fails.
    pub(super) fn admit(&mut self, operation: Operation) -> io::Result<()> {
        self.decide(operation, false)
    }

    /// Counts a write that needs space, and decides whether it fails.
    pub(super) fn admit_growth(&mut self) -> io::Result<()> {
        self.decide(Operation::Write, true)
    }

    pub(super) fn check_writable(&mut self) -> io::Result<()> {
        match self.fault {
            Some(Fault::ReadOnly) => self.fail(ErrorKind::ReadOnlyFilesystem, "read-only disk"),
            _ => Ok(()),
        }
    }

    fn decide(&mut self, operation: Operation, needs_space: bool) -> io::Result<()> {
        let earlier = self.count(operation) - self.counts_at_injection[operation as usize];
        self.counts[operation as usize] += 1;
        match self.fault {
            Some(Fault::Once(kind, after)) if kind == operation && earlier == after => {
                self.fail(ErrorKind::Other, "I/O error")
            }
            Some(Fault::ForGood(kind, after)) if kind == operation && earlier >= after => {
                self.fail(ErrorKind::Other, "I/O error")
            }
            Some(Fault::DiskFull(after)) if needs_space && earlier >= after => {
                self.fail(ErrorKind::StorageFull, "full disk")
            }
            _ if operation == Operation::Write => self.check_writable(),
            _ => Ok(()),
        }
    }

    fn fail(&mut self, kind: ErrorKind, what: &str) -> io::Result<()> {
        self.failures += 1;
        Err(io::Error::new(kind, format!("simulated {what}")))
    }
}
