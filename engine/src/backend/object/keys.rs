//! The names of objects.

use std::io;

use object_store::path::{Path, PathPart};

use super::header::Nonce;
use crate::backend::errors;

/// The folder of everything but heads.
pub(super) const HOUSEKEEPING: &str = ".pipbag";

/// These three sort in this order, so one short listing shows a removal or else the newest pieces.
const TOMBSTONE: &str = "deleted";
const PIECE: &str = "piece-";
const UPLOAD: &str = "upload-";

pub(super) fn head(root: &Path, name: &str) -> io::Result<Path> {
    errors::check_name(name)?;
    match PathPart::parse(name) {
        Ok(part) if name != HOUSEKEEPING => Ok(root.clone().join(part)),
        _ => Err(errors::invalid_name(name)),
    }
}

pub(super) fn probe(root: &Path) -> Path {
    root.clone().join(HOUSEKEEPING).join("probe")
}

/// The folder of one file's pieces. A later file of the same name has another.
#[derive(Clone, Debug)]
pub(super) struct Generation(Path);

impl Generation {
    pub(super) fn new(root: &Path, head: Nonce) -> Self {
        Self(root.clone().join(HOUSEKEEPING).join(head.to_string()))
    }

    pub(super) fn folder(&self) -> &Path {
        &self.0
    }

    pub(super) fn tombstone(&self) -> Path {
        self.0.clone().join(TOMBSTONE)
    }

    pub(super) fn piece(&self, start: u64) -> Path {
        self.0.clone().join(format!("{PIECE}{:016x}", !start))
    }

    pub(super) fn upload(&self, nonce: Nonce) -> Path {
        self.0.clone().join(format!("{UPLOAD}{nonce}"))
    }
}

/// Where in its file the piece with this key starts, if it is a piece.
pub(super) fn piece_start(key: &Path) -> Option<u64> {
    let inverted = key.filename()?.strip_prefix(PIECE)?;
    u64::from_str_radix(inverted, 16).ok().map(|inverted| !inverted)
}
