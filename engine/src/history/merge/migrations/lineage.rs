//! Which migrations each state has had, and which the merge is to have.

use std::collections::BTreeSet;
use std::sync::Arc;

use crate::storage::error::Result;
use crate::storage::state::{Applied, State};
use crate::storage::tables::Versions;
use crate::types::migration::{Outline, Step, Transition};
use crate::types::schema;
use crate::types::value::{self, Conversion};

/// Migrations in the order in which they ran.
pub(super) type List = Vec<Applied>;

pub(super) fn starts_with(list: &[Applied], start: &[Applied]) -> bool {
    let is_same =
        |(a, b): (&Applied, &Applied)| a.is_same_as(b) && a.transition.is_like(&b.transition);
    list.len() >= start.len() && list.iter().zip(start).all(is_same)
}

pub(super) fn is_same(a: &[Applied], b: &[Applied]) -> bool {
    a.len() == b.len() && starts_with(a, b)
}

/// The side, 0 for ours, whose list the merge takes. There is none if they went different ways.
pub(super) fn leader(base: &[Applied], [ours, theirs]: [&[Applied]; 2]) -> Option<usize> {
    let (shorter, longer) = if ours.len() <= theirs.len() { (0, 1) } else { (1, 0) };
    let sides = [ours, theirs];
    if is_same(ours, theirs) || is_same(base, theirs) {
        Some(0)
    } else if is_same(base, ours) {
        Some(1)
    } else if !starts_with(sides[longer], sides[shorter]) {
        None
    } else if starts_with(sides[shorter], base) {
        Some(longer)
    } else {
        starts_with(base, sides[longer]).then_some(shorter)
    }
}

/// Tables that migrations have led into one another.
#[derive(Debug)]
pub(super) struct Lineage {
    pub tables: BTreeSet<String>,
    evidence: Evidence,
}

/// Format 1 keeps no record of migrations, and an upgrade cannot add one to old commits.
#[derive(Debug)]
enum Evidence {
    Recorded,
    /// A state has had these of the program's migrations up to the last whose fields it has.
    Fields(List),
    /// A state has had this one if its table has none of these versions.
    Replaced(Box<Applied>, Arc<Versions>),
}

impl Lineage {
    /// One for each table that any of these states knows to have been migrated.
    pub fn recorded(states: &[&State]) -> Result<Vec<Self>> {
        let mut all: Vec<Self> = Vec::new();
        for state in states {
            for Applied { transition, .. } in Applied::all(&state.stack)? {
                let shares =
                    |other: &mut Self| other.tables.iter().any(|table| transition.touches(table));
                let mut tables: BTreeSet<_> =
                    all.extract_if(.., shares).flat_map(|other| other.tables).collect();
                tables.extend([transition.from, transition.to]);
                all.push(Self { tables, evidence: Evidence::Recorded });
            }
        }
        Ok(all)
    }

    /// A migration that shows only in that it has replaced every version of a table.
    pub fn unrecorded(
        base: &Arc<Versions>,
        side: &Versions,
        steps: &[Step],
    ) -> Result<Option<Self>> {
        if shares_a_version(base, side) {
            return Ok(None);
        }
        let (old, new) = (&base.current, &side.current);
        let known = steps_of(old.table(), steps)?;
        let evidence = if position(&known, base).max(position(&known, side)) > 0 {
            Evidence::Fields(known)
        } else if Conversion::new(old, new).is_ok_and(|conversion| !conversion.loses_fields()) {
            return Ok(None);
        } else {
            let keeps_keys = value::check_same_key(old, new).is_ok();
            let guessed =
                Applied { keeps_keys, ..Applied::new(None, Transition::between(old, new), &[]) };
            Evidence::Replaced(guessed.into(), Arc::clone(base))
        };
        Ok(Some(Self { tables: BTreeSet::from([old.table().into()]), evidence }))
    }

    /// The program's migrations of a table that has had one. A state that lacks them may be the
    /// other side, where the base has no such table, or lie behind several bases.
    pub fn listed(side: &Versions, steps: &[Step]) -> Result<Option<Self>> {
        let (table, known) = (side.current.table(), steps_of(side.current.table(), steps)?);
        let tables = BTreeSet::from([table.into()]);
        Ok((position(&known, side) > 0)
            .then_some(Self { tables, evidence: Evidence::Fields(known) }))
    }

    pub fn is_recorded(&self) -> bool {
        matches!(self.evidence, Evidence::Recorded)
    }

    pub fn table_ids(&self) -> Vec<u32> {
        self.tables.iter().map(|table| schema::table_id(table)).collect()
    }

    /// The migrations of these tables that a state has had.
    pub fn list(&self, state: &State) -> Result<List> {
        let versions =
            self.table_ids().first().map(|&table| state.table(table)).transpose()?.flatten();
        Ok(match (&self.evidence, versions) {
            (Evidence::Recorded, _) => {
                let mut all = Applied::all(&state.stack)?;
                all.retain(|applied| self.tables.contains(&applied.transition.from));
                all
            }
            (Evidence::Fields(known), Some(versions)) => {
                known[..position(known, versions)].to_vec()
            }
            (Evidence::Replaced(guessed, old), Some(versions))
                if !shares_a_version(old, versions) =>
            {
                vec![Applied::clone(guessed)]
            }
            _ => List::new(),
        })
    }
}

/// Those of the program's migrations that convert a table and keep its name.
fn steps_of(table: &str, steps: &[Step]) -> Result<List> {
    let mut known = List::new();
    for step in steps {
        let transition = Transition::between((step.old)()?, (step.new)()?);
        if transition.from == table && !transition.renames_table() {
            known.push(Applied::new(Some(&step.name), transition, &known));
        }
    }
    Ok(known)
}

fn shares_a_version(a: &Versions, b: &Versions) -> bool {
    a.all.keys().any(|id| b.all.contains_key(id))
}

/// How many of these migrations every version of a table is past.
fn position(known: &[Applied], versions: &Versions) -> usize {
    let passed = |version| {
        let version = Outline::of(version);
        known
            .iter()
            .rposition(|applied| applied.transition.has_made(&version))
            .map_or(0, |last| last + 1)
    };
    versions.all.values().map(passed).min().unwrap_or_default()
}
