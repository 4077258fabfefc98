//! Decides what a program's version of a table may do to the stored one.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::Edit;
use crate::storage::error::Result;
use crate::storage::tables::{self, Versions};
use crate::types::schema::member::Member;
use crate::types::schema::{self, IndexDef, Schema};
use crate::types::value::{Carry, Conversion, Indexes};

#[derive(Clone, Debug)]
pub(super) struct Admitted {
    pub program: Schema,
    /// What its records are stored under.
    pub bound: Schema,
    /// The stored versions that have fields which this one lacks.
    pub richer: BTreeMap<u32, Arc<schema::Result<Carry>>>,
}

impl Edit {
    /// Lets a program write if that takes no change to its table's description, and tells whether.
    pub(super) fn admit_unchanged(&mut self, program: &Schema) -> Result<bool> {
        let Some(versions) = tables::find(&self.tables, program) else { return Ok(false) };
        let bound = versions.lineage.bind(program)?;
        if !versions.holds(&bound) || next_current(versions, program, &bound)? != versions.current {
            return Ok(false);
        }
        self.note_admitted(program, bound);
        Ok(true)
    }

    /// Makes a program's schema a version of its table, if it may write at all.
    pub(super) fn admit(&mut self, program: &Schema) -> Result<()> {
        let bound = self.bind(program)?;
        self.check_not_migrated(&bound)?;
        let versions = self.versions_of(&bound)?;
        let current = match &versions {
            Some(versions) => next_current(versions, program, &bound)?,
            None => bound.clone(),
        };
        self.set_versions(current, versions.as_deref(), &bound)?;
        self.note_admitted(program, bound);
        Ok(())
    }

    fn note_admitted(&mut self, program: &Schema, bound: Schema) {
        let all = self.tables.get(&bound.table_id()).into_iter().flat_map(|versions| &versions.all);
        let richer = all.filter(|(_, stored)| has_more(stored, &bound));
        let richer = richer.map(|(&id, stored)| (id, Carry::new(&bound, stored).into())).collect();
        self.admitted.push(Admitted { program: program.clone(), bound, richer });
    }
}

/// Whether one version may have fields that another lacks.
fn has_more(one: &Schema, other: &Schema) -> bool {
    !one.same_shape(other) && Conversion::new(one, other).map_or(true, |it| it.loses_fields())
}

/// The table's current schema once a program has written: its type or the table's, with the indexes
/// of both. Nothing shows whether a program is older or newer, so a write only ever adds indexes.
fn next_current(versions: &Versions, program: &Schema, bound: &Schema) -> Result<Schema> {
    let current = &versions.current;
    if current == bound {
        return Ok(current.clone());
    }
    let (reads_all, fits) =
        (versions.check_readable_by(bound), tables::check_readable(bound, current));
    let is_usable = |next: &Schema| versions.check_readable_by(next).is_ok();
    let is_unseen = !versions.holds(program) && !versions.holds(bound);
    if fits.is_err() || (reads_all.is_ok() && leads(bound, current, is_unseen)) {
        reads_all?;
        let (next, left_out) = Indexes::of(current).add_all(bound, is_usable);
        if left_out.is_empty() || fits.is_err() {
            return Ok(next);
        }
    }
    let mut indexes = Indexes::of(bound);
    (indexes.take_names, indexes.bring_required_fields) = (is_unseen, true);
    let (next, left_out) = indexes.add_all(current, is_usable);
    // Any other index can be built when it is asked for.
    match left_out.into_iter().find(|index| index.is_unique()) {
        Some(index) => Err(unenforceable(index).in_table(bound.table()).into()),
        None => Ok(next),
    }
}

/// Whether a type that can read the whole table should become its current one. One that has been
/// seen before must have all of its fields, so that no two can take turns.
fn leads(bound: &Schema, current: &Schema, is_unseen: bool) -> bool {
    let is_missed = || {
        current.types().fields().any(Member::is_kept)
            || bound.indexes().iter().any(|index| current.index(index.name()).is_none())
    };
    !bound.same_shape(current) && (is_unseen || (is_missed() && !has_more(current, bound)))
}

fn unenforceable(index: &IndexDef) -> schema::Error {
    schema::Error::invalid(format!(
        "the unique index {:?} covers values that the table now stores in another form; \
         update the program",
        index.name()
    ))
}
