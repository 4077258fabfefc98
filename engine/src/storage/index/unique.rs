//! Finds rows that share a value of a unique index.

use std::sync::Arc;

use super::Target;
use super::picked::Picked;
use super::terms::{Terms, any_term};
use crate::storage::error::{Error, Result};
use crate::storage::segment::{Direction, RawRow};
use crate::storage::state::State;
use crate::types::schema::{IndexDef, Schema};
use crate::types::value;

#[derive(Debug)]
pub(crate) struct Violation {
    pub schema: Schema,
    pub index: IndexDef,
    pub term: Vec<u8>,
    /// At least two.
    pub rows: Vec<RawRow>,
}

impl Violation {
    pub fn into_error(self) -> Error {
        let key = |number: usize| value::decode_key(&self.schema, self.rows[number].key());
        let describe = || {
            Ok(Error::NotUnique {
                table: self.schema.table().into(),
                index: self.index.name().into(),
                value: Box::new(value::decode_term(&self.schema, &self.index, &self.term)?),
                keys: Box::new([key(0)?, key(1)?]),
            })
        };
        describe().unwrap_or_else(Error::Schema)
    }
}

/// Up to `limit` violations in `state`, which is `base` with more layers. `base` has none.
pub(crate) fn violations(base: &State, state: &Arc<State>, limit: usize) -> Result<Vec<Violation>> {
    let mut found = Vec::new();
    for (&table, versions) in state.tables()?.iter() {
        let indexes = versions.current.indexes().iter().enumerate();
        for (position, index) in indexes.filter(|(_, index)| index.is_unique()) {
            let old = base.table(table)?.and_then(|old| old.current.index(index.name()));
            let was_enforced = old.is_some_and(|old| old.id() == index.id() && old.is_unique());
            let lowest = if was_enforced { base.stack.layers.len() } else { 0 };
            let target = Target::new(state, &versions.current)?;
            check(&target, position, lowest, limit, &mut found)?;
        }
    }
    Ok(found)
}

/// Checks the terms that occur from layer `lowest` upwards.
fn check(
    target: &Target,
    position: usize,
    lowest: usize,
    limit: usize,
    found: &mut Vec<Violation>,
) -> Result<()> {
    let (schema, index) = (&target.schema, &target.schema.indexes()[position]);
    let mut terms = Terms::new(target, position, &any_term(), Direction::Forward, lowest)?;
    while found.len() < limit
        && let Some((term, mut layers)) = terms.next()?
    {
        if value::term_has_none(schema, index, &term)? {
            continue;
        }
        for (number, layer) in target.layers().filter(|(number, _)| *number < lowest) {
            let below = target.index(layer, position)?;
            if let Some(postings) = below.get(&term)? {
                layers.push((number, below.addresses(postings)?));
            }
        }
        if layers.iter().map(|(_, rows)| rows.len()).sum::<usize>() > 1 {
            let shown =
                |(number, rows)| Picked::list(&target.state, number, Direction::Forward, rows);
            let mut rows = layers.into_iter().flat_map(shown).collect::<Result<Vec<_>>>()?;
            rows.sort_by(|a, b| a.key().cmp(b.key()));
            if rows.len() > 1 {
                found.push(Violation { schema: schema.clone(), index: index.clone(), term, rows });
            }
        }
    }
    Ok(())
}
