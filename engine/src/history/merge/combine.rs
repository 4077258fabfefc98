//! Merges two versions of one record, given their base.

use crate::history::change::is_same;
use crate::storage::error::Result;
use crate::types::conflict::ConflictKind;
use crate::types::row::Row;
use crate::types::value::{self, Merged, Side};

pub(super) enum Version {
    Settled(Option<Row>),
    /// The ancestors conflict, so the sides must agree.
    Disputed,
}

/// The merge of two versions of a record. `prefer` settles whatever they disagree on.
pub(super) fn combine(
    base: &Version,
    ours: Option<&Row>,
    theirs: Option<&Row>,
    prefer: Option<Side>,
) -> Result<Result<Option<Row>, ConflictKind>> {
    let kind = match (base, ours, theirs) {
        _ if is_same(ours, theirs) => return Ok(Ok(ours.cloned())),
        (Version::Settled(base), ..) if is_same(base.as_ref(), theirs) => {
            return Ok(Ok(ours.cloned()));
        }
        (Version::Settled(base), ..) if is_same(base.as_ref(), ours) => {
            return Ok(Ok(theirs.cloned()));
        }
        (Version::Settled(Some(base)), Some(ours), Some(theirs)) => {
            match value::merge(base.stored(), ours.stored(), theirs.stored(), prefer)? {
                Merged::Record(schema, bytes) => {
                    return Ok(Ok(Some(Row::new(schema, ours.key_bytes(), &bytes))));
                }
                Merged::Conflict(fields) => ConflictKind::Fields(fields),
            }
        }
        (Version::Settled(None), ..) => ConflictKind::BothInserted,
        (Version::Disputed, Some(_), Some(_)) => ConflictKind::Fields(vec![String::new()]),
        _ => ConflictKind::ChangedAndRemoved,
    };
    Ok(prefer.map(|side| if side == Side::Ours { ours } else { theirs }.cloned()).ok_or(kind))
}
