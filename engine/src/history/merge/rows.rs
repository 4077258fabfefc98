//! Merges one record.

use super::aligned::Aligned;
use super::base::Base;
use super::combine::{Version, combine, decide};
use super::resolver::{Resolution, Resolver};
use crate::storage::error::Result;
use crate::storage::state::Edit;
use crate::types::conflict::{Conflict, ConflictKind};
use crate::types::row::Row;
use crate::types::value::Side;

pub(super) struct Sides<'a> {
    pub base: Base<'a>,
    pub ours: Aligned,
    pub theirs: Aligned,
}

impl Sides<'_> {
    /// The base of a record.
    pub fn base_row(&self, table: u32, key: &[u8]) -> Result<Version> {
        let (ours, theirs) = (self.ours.row(table, key)?, self.theirs.row(table, key)?);
        self.base.row((table, key), [ours.as_ref(), theirs.as_ref()])
    }

    /// Puts the merged record in `edit`, or returns the conflict that `resolver` leaves open.
    pub fn merge_row(
        &self,
        (table, key): (u32, &[u8]),
        edit: &mut Edit,
        resolver: &mut Resolver,
    ) -> Result<Option<Conflict>> {
        let (ours, theirs) = (self.ours.row(table, key)?, self.theirs.row(table, key)?);
        if ours == theirs {
            return Ok(None);
        }
        if theirs.is_none() && self.ours.table(table)?.is_some_and(|it| it.current.is_shared()) {
            return Ok(None);
        }
        if ours.is_none() && self.theirs.table(table)?.is_some_and(|it| it.current.is_shared()) {
            return edit.set(table, key, theirs.as_ref()).map(|()| None);
        }
        let base = self.base.row((table, key), [ours.as_ref(), theirs.as_ref()])?;
        let merged = match combine(&base, ours.as_ref(), theirs.as_ref())? {
            Ok(merged) => merged,
            Err(_) if let Some(lack) = &base.lack => return Err(lack.error()),
            Err(kind) => {
                let conflict = conflict(kind, &base, ours.clone(), theirs.clone())?;
                match resolver.resolve(&conflict)? {
                    Resolution::Ours => decide(&base, ours.as_ref(), theirs.as_ref(), Side::Ours)?,
                    Resolution::Theirs => {
                        decide(&base, ours.as_ref(), theirs.as_ref(), Side::Theirs)?
                    }
                    Resolution::Remove => None,
                    Resolution::Record(row) => return edit.put_row(&row).map(|()| None),
                    Resolution::Unresolved => return Ok(Some(conflict)),
                }
            }
        };
        if merged != ours {
            edit.set(table, key, merged.as_ref())?;
        }
        Ok(None)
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
    let base = base.settled().flatten().cloned();
    Ok(Conflict { table: named.table().into(), key: named.key()?, kind, base, ours, theirs })
}
