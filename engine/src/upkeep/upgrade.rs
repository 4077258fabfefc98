//! Brings a store to the latest format.

use super::rewrite::Contents;
use crate::storage::error::Result;
use crate::storage::log::Format;
use crate::storage::writer::Writer;

/// Rewrites the store with every commit, unless it has that format. Tells whether it did.
pub(crate) fn upgrade(writer: &mut Writer) -> Result<bool> {
    let is_behind = writer.ledger.format() < Format::default();
    if is_behind {
        Contents::all(&writer.ledger)?.replace(writer, Format::default())?;
    }
    Ok(is_behind)
}
