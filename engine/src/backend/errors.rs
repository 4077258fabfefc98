//! The errors that all backends word alike.

use std::io::{self, ErrorKind};
use std::time::Duration;

/// Refuses a name that would reach outside the backend or mean different things on different ones.
pub(super) fn check_name(name: &str) -> io::Result<()> {
    let is_special = |c: char| matches!(c, '/' | '\\' | ':') || c.is_control();
    if matches!(name, "" | "." | "..") || name.contains(is_special) {
        return Err(invalid_name(name));
    }
    Ok(())
}

pub(super) fn invalid_name(name: &str) -> io::Error {
    io::Error::new(ErrorKind::InvalidInput, format!("{name:?} cannot name a file of a store"))
}

pub(super) fn not_found(name: &str) -> io::Error {
    io::Error::new(ErrorKind::NotFound, format!("{name} does not exist"))
}

pub(super) fn name_taken(name: &str) -> io::Error {
    io::Error::new(ErrorKind::AlreadyExists, format!("{name} already exists"))
}

pub(super) fn end_moved(name: &str, expected: u64) -> io::Error {
    let message = format!("{name} no longer ends at byte {expected}: another writer changed it");
    io::Error::new(ErrorKind::AlreadyExists, message)
}

pub(super) fn removed(name: &str) -> io::Error {
    io::Error::new(ErrorKind::AlreadyExists, format!("{name} has been removed or replaced"))
}

pub(super) fn past_end(name: &str, offset: u64, len: usize) -> io::Error {
    let message = format!("{name} ends before the {len} bytes at offset {offset}");
    io::Error::new(ErrorKind::UnexpectedEof, message)
}

pub(super) fn cannot_grow(name: &str, size: u64) -> io::Error {
    let message = format!("{name} is shorter than the {size} bytes that it should be cut to");
    io::Error::new(ErrorKind::InvalidInput, message)
}

pub(super) fn lock_timed_out(timeout: Duration) -> io::Error {
    io::Error::new(ErrorKind::TimedOut, format!("another writer kept the lock for {timeout:?}"))
}

pub(super) fn is_lost_race(error: &io::Error) -> bool {
    error.kind() == ErrorKind::AlreadyExists
}
