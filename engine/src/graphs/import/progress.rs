//! How far an import has come.

use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering::Relaxed};

/// How far an import has come. Bytes are those of the inputs, before any decompression.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Progress {
    /// How many bytes have been read or skipped.
    pub bytes: u64,
    /// How many there are, unless an input is a stream.
    pub total_bytes: Option<u64>,
    /// How many inputs are done.
    pub files: usize,
    /// How many there are.
    pub total_files: usize,
}

pub(super) type Observer<'a> = Box<dyn Fn(Progress) + Send + Sync + 'a>;

pub(super) struct Meter<'a> {
    observer: Option<Observer<'a>>,
    bytes: AtomicU64,
    total_bytes: Option<u64>,
    files: AtomicUsize,
    total_files: usize,
}

impl<'a> Meter<'a> {
    /// Takes the size of each input, if it is known.
    pub fn new(sizes: &[Option<u64>], observer: Option<Observer<'a>>) -> Self {
        Self {
            observer,
            bytes: AtomicU64::new(0),
            total_bytes: sizes.iter().copied().sum(),
            files: AtomicUsize::new(0),
            total_files: sizes.len(),
        }
    }

    pub fn advance(&self, bytes: u64, files: usize) {
        let Some(observer) = &self.observer else { return };
        observer(Progress {
            bytes: self.bytes.fetch_add(bytes, Relaxed) + bytes,
            total_bytes: self.total_bytes,
            files: self.files.fetch_add(files, Relaxed) + files,
            total_files: self.total_files,
        });
    }
}
