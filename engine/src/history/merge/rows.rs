//! Merges one record.

use std::sync::Arc;

use super::base::Base;
use super::combine::{Version, combine};
use super::{Resolution, Resolver};
use crate::storage::error::Result;
use crate::storage::state::{Edit, State};
use crate::types::conflict::{Conflict, ConflictKind};
use crate::types::row::Row;
use crate::types::value::Side;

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
    let named =
        theirs.as_ref().or(ours.as_ref()).ok_or_else(crate::storage::tables::unknown_schema)?;
    let base = if let Version::Settled(row) = base { row.clone() } else { None };
    Ok(Conflict { table: named.table().into(), key: named.key()?, kind, base, ours, theirs })
}
