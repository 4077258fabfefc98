//! Merges one record.

use std::sync::Arc;

use super::base::{Base, Version};
use super::{Resolution, Resolver};
use crate::conflict::{Conflict, ConflictKind};
use crate::error::Result;
use crate::history::change::is_same;
use crate::row::Row;
use crate::state::{Edit, State};
use crate::value::{self, Merged, Side};

pub(super) struct Sides<'a> {
    pub base: Base<'a>,
    pub ours: Arc<State>,
    pub theirs: Arc<State>,
}

impl Sides<'_> {
    /// Puts the merged record in `edit`, or returns the conflict that `resolver` leaves open.
    pub fn merge_row(
        &self,
        (table, key): (u32, &[u8]),
        edit: &mut Edit,
        resolver: &mut Resolver,
    ) -> Result<Option<Conflict>> {
        let base = self.base.row(table, key)?;
        let (ours, theirs) = (self.ours.row(table, key)?, self.theirs.row(table, key)?);
        let combine = |prefer| combine(&base, ours.as_ref(), theirs.as_ref(), prefer);
        let mut merged = combine(None)?;
        if let Err(kind) = merged {
            let conflict = conflict(kind, &base, ours.clone(), theirs.clone())?;
            merged = match resolver.resolve(&conflict)? {
                Resolution::Ours => combine(Some(Side::Ours))?,
                Resolution::Theirs => combine(Some(Side::Theirs))?,
                Resolution::Remove => Ok(None),
                Resolution::Record(row) => return edit.put_row(&row).map(|()| None),
                Resolution::Unresolved => return Ok(Some(conflict)),
            };
        }
        match merged {
            Ok(merged) if merged == ours => Ok(None),
            Ok(merged) => edit.set(table, key, merged.as_ref()).map(|()| None),
            Err(kind) => conflict(kind, &base, ours, theirs).map(Some),
        }
    }
}

/// At least one side has the record.
pub(super) fn conflict(
    kind: ConflictKind,
    base: &Version,
    ours: Option<Row>,
    theirs: Option<Row>,
) -> Result<Conflict> {
    let named = theirs.as_ref().or(ours.as_ref()).ok_or_else(crate::tables::unknown_schema)?;
    let base = if let Version::Settled(row) = base { row.clone() } else { None };
    Ok(Conflict { table: named.table().into(), key: named.key()?, kind, base, ours, theirs })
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
