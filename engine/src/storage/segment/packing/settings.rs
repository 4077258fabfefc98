//! How the segments of one file are written and read.

use std::fmt::Debug;
use std::sync::Arc;

use crate::storage::error::Result;

/// The least length of a record that counts as large.
pub(crate) const LARGE_VALUE: usize = 4 << 10;

/// Keeps large records outside the snapshot, which then only refers to them.
pub(crate) trait LargeValues: Debug + Send + Sync {
    /// Bytes from which [`read`](Self::read) gives `value` again, if it is kept.
    fn reference(&self, value: &[u8]) -> Result<Option<Vec<u8>>>;

    /// Appends the value to `out`. The reference comes from a file, so it may be forged.
    fn read(&self, reference: &[u8], out: &mut Vec<u8>) -> Result<()>;
}

/// The default is that of format 1 and of temporary files.
#[derive(Clone, Debug, Default)]
pub(crate) struct Packing {
    pub is_packed: bool,
    /// Only packed files use them.
    pub large_values: Option<Arc<dyn LargeValues>>,
}

/// How hard a packed file is compressed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Effort {
    /// For a commit that waits, and for layers that a merge will soon replace.
    Quick,
    Thorough,
}
