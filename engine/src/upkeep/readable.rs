//! Tells damage from a backend that fails.

use crate::storage::error::{Error, Result};

/// Turns damage into absence, and lets failures of the backend through. A snapshot can refer to a
/// log that is gone, which is damage too.
pub(super) fn readable<T>(result: Result<T>) -> Result<Option<T>> {
    match result {
        Err(Error::Damaged { .. } | Error::Schema(_)) => Ok(None),
        Err(error) if error.is_vanished() => Ok(None),
        result => result.map(Some),
    }
}
