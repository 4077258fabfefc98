//! What large values are found by.

use sha2::{Digest, Sha256};

use super::position::Span;
use crate::storage::error::Result;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Mark {
    /// The SHA-256 of a whole value.
    Whole([u8; 32]),
    /// A hash of the start of a chunk. It only hints at where the same bytes may be.
    Anchor([u8; 8]),
}

/// An offset in the value that a recipe makes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Found {
    pub recipe: Span,
    pub offset: u64,
}

/// Knows the marks of the large values that the logs hold.
pub(crate) trait ValueIndex: Send + Sync {
    fn find(&self, mark: Mark) -> Result<Option<Found>>;
}

impl Mark {
    /// How much of a chunk its anchor covers.
    const ANCHOR_LEN: usize = 256;

    pub fn of_value(value: &[u8]) -> Self {
        Self::Whole(Sha256::digest(value).into())
    }

    pub(super) fn of_chunk(chunk: &[u8]) -> Self {
        let digest = Sha256::digest(&chunk[..chunk.len().min(Self::ANCHOR_LEN)]);
        Self::Anchor(std::array::from_fn(|at| digest[at]))
    }

    pub fn as_bytes(&self) -> &[u8] {
        match self {
            Self::Whole(bytes) => bytes,
            Self::Anchor(bytes) => bytes,
        }
    }
}
