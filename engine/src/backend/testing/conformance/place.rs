//! What the checks share.

use std::error::Error;
use std::fmt::Debug;
use std::io::{self, ErrorKind, Write};
use std::sync::Arc;

use crate::backend::{Backend, File};

pub(super) type Outcome<T = ()> = Result<T, Box<dyn Error + Send + Sync>>;

/// Two connections to the same files.
pub(super) struct Place {
    pub(super) ours: Arc<dyn Backend>,
    pub(super) theirs: Arc<dyn Backend>,
}

impl Place {
    pub(super) fn create(&self, name: &str, bytes: &[u8]) -> io::Result<Arc<dyn File>> {
        create(&*self.ours, name, bytes)?;
        self.ours.open(name)
    }

    pub(super) fn expect_names(&self, expected: &[&str]) -> Outcome {
        let mut names = self.theirs.list()?;
        names.sort();
        expect_eq("the listing", names, expected.iter().map(|&name| name.to_owned()).collect())
    }

    pub(super) fn expect_file(&self, name: &str, expected: &[u8]) -> Outcome {
        expect_contents(&*self.theirs.open(name)?, expected)
    }

    pub(super) fn expect_no_file(&self, name: &str) -> Outcome {
        let size = self.theirs.open(name).and_then(|file| file.size());
        expect_error("using a missing file", size, ErrorKind::NotFound)
    }
}

pub(super) fn create(backend: &dyn Backend, name: &str, bytes: &[u8]) -> io::Result<()> {
    let mut new = backend.create(name)?;
    new.write_all(bytes)?;
    new.finish()
}

pub(super) fn append(file: &dyn File, expected_size: u64, bytes: &[u8]) -> io::Result<()> {
    let mut append = file.append(expected_size)?;
    append.write_all(bytes)?;
    append.finish()
}

pub(super) fn read(file: &dyn File, offset: u64, len: usize) -> io::Result<Vec<u8>> {
    // Not zeros, so that a read which fills nothing cannot pass by luck.
    let mut buffer = vec![0xAA; len];
    file.read_at(offset, &mut buffer)?;
    Ok(buffer)
}

/// Bytes in which a misplaced range shows.
pub(super) fn noise(len: usize) -> Vec<u8> {
    let mut bytes = vec![0; len];
    fastrand::Rng::with_seed(len as u64).fill(&mut bytes);
    bytes
}

pub(super) fn expect_contents(file: &dyn File, expected: &[u8]) -> Outcome {
    expect_eq("the size", file.size()?, expected.len() as u64)?;
    expect_range(file, expected, 0, expected.len())
}

pub(super) fn expect_range(file: &dyn File, whole: &[u8], start: usize, end: usize) -> Outcome {
    if read(file, start as u64, end - start)? != whole[start..end] {
        return Err(format!("bytes {start}..{end} are not those that were written").into());
    }
    Ok(())
}

pub(super) fn expect_eq<T: PartialEq + Debug>(what: &str, actual: T, expected: T) -> Outcome {
    if actual != expected {
        return Err(format!("{what} is {actual:?}, not {expected:?}").into());
    }
    Ok(())
}

pub(super) fn expect_error<T>(what: &str, result: io::Result<T>, kind: ErrorKind) -> Outcome {
    match result {
        Err(error) if error.kind() == kind => Ok(()),
        Err(error) => {
            Err(format!("{what} must fail with {kind:?}, not {:?}: {error}", error.kind()).into())
        }
        Ok(_) => Err(format!("{what} must fail with {kind:?}, but succeeded").into()),
    }
}
