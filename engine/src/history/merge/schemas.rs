//! Merges the descriptions of tables.

use std::sync::Arc;

use super::rows::Sides;
use crate::storage::error::Result;
use crate::storage::segment::Direction;
use crate::storage::state::Edit;
use crate::storage::tables::{self, Versions};
use crate::types::codec::ByteRange;
use crate::types::value;

/// Gives each table its merged schema, and the versions of both sides.
pub(super) fn merge(sides: &Sides, edit: &mut Edit) -> Result<()> {
    for (&table, theirs) in sides.theirs.tables()?.iter() {
        let ours = sides.ours.table(table)?.unwrap_or(theirs);
        theirs.all.values().try_for_each(|version| ours.check_ids(version))?;
        let current = if ours.current == theirs.current {
            ours.current.clone()
        } else {
            match sides.base.schema(table)? {
                Some(base) if base == theirs.current => ours.current.clone(),
                Some(base) if base == ours.current => theirs.current.clone(),
                base => value::merge_schemas(base.as_ref(), &ours.current, &theirs.current)?,
            }
        };
        let all = ours.all.values().chain(theirs.all.values()).cloned();
        edit.describe(table, Some(Versions::new(current, all)))?;
    }
    Ok(())
}

/// Once the rows are merged, drops what one side has removed or migrated away from. It fails if
/// rows are left in a version that the merged schema cannot read.
pub(super) fn settle(sides: &Sides, edit: &mut Edit) -> Result<()> {
    let state = edit.state()?;
    for (&table, versions) in state.tables()?.iter() {
        let (ours, theirs) = (sides.ours.table(table)?, sides.theirs.table(table)?);
        let rows = || state.stack.range(table, &ByteRange::default(), Direction::Forward);
        if (ours.is_none() || theirs.is_none())
            && sides.base.schema(table)?.is_some()
            && rows()?.next().is_none()
        {
            edit.describe(table, None)?;
        } else if !ours.is_some_and(|ours| Arc::ptr_eq(ours, versions)) {
            let mut readable = Vec::new();
            for (&id, schema) in &versions.all {
                match tables::check_readable(schema, &versions.current) {
                    Ok(()) => readable.push(schema.clone()),
                    Err(error) => {
                        for row in rows()? {
                            if row?.get().schema == id {
                                return Err(error.into());
                            }
                        }
                    }
                }
            }
            edit.describe(table, Some(Versions::new(versions.current.clone(), readable)))?;
        }
    }
    Ok(())
}
