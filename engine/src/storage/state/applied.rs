//! The migrations that a state has been through, which are rows of table 0 in format 2.

use std::collections::BTreeSet;

use sha2::{Digest, Sha256};

use super::system::SYSTEM;
use crate::storage::error::{Error, Result};
use crate::storage::segment::{Direction, Stack};
use crate::types::codec::ByteRange;
use crate::types::migration::{Converted, Outline, Stage, Transition};
use crate::types::row::Row;
use crate::types::schema::{self, ErrorKind, wire};

const PREFIX: u8 = b'M';

/// A migration that has run.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Applied {
    /// Greater than that of every migration that its tables had had.
    pub depth: u32,
    /// Whether the name was derived, for want of one from the program.
    pub is_unnamed: bool,
    pub name: String,
    pub transition: Transition,
    /// The ids of the outlines of the versions that it converted.
    pub retired: BTreeSet<u64>,
    /// Whether every record kept its key.
    pub keeps_keys: bool,
    /// The [`fingerprint`] of the old table before, and of the new one after. They tell whether the
    /// commit that ran it did anything else there.
    pub fingerprints: [u64; 2],
}

impl Applied {
    /// A migration that has converted nothing.
    pub fn new(name: Option<&str>, transition: Transition, earlier: &[Self]) -> Self {
        let before = earlier.iter().filter(|other| other.shares_a_table(&transition));
        Self {
            depth: before.map(|other| other.depth.saturating_add(1)).max().unwrap_or_default(),
            is_unnamed: name.is_none(),
            name: name.map_or_else(|| transition.derived_name(), String::from),
            transition,
            retired: BTreeSet::new(),
            keeps_keys: true,
            fingerprints: [0; 2],
        }
    }

    /// Those of a state, each after all that its tables had had.
    pub fn all(stack: &Stack) -> Result<Vec<Self>> {
        let rows = stack.range(SYSTEM, &ByteRange::prefix(vec![PREFIX]), Direction::Forward)?;
        let mut all = Vec::new();
        for row in rows {
            let row = row?;
            all.push(Self::read(&row.key()[1..], &mut wire::Reader::new(row.get().value))?);
        }
        all.sort();
        Ok(all)
    }

    pub fn key(&self) -> Vec<u8> {
        [&[PREFIX], self.name.as_bytes()].concat()
    }

    pub fn to_bytes(&self) -> Vec<u8> {
        let (mut out, Transition { from, to, old, new }) = (Vec::new(), &self.transition);
        wire::put_u64(&mut out, self.depth.into());
        wire::put_bool(&mut out, self.is_unnamed);
        wire::put_str(&mut out, from);
        wire::put_str(&mut out, to);
        old.put(&mut out);
        new.put(&mut out);
        wire::put_count(&mut out, self.retired.len());
        out.extend(self.retired.iter().flat_map(|id| id.to_be_bytes()));
        wire::put_bool(&mut out, self.keeps_keys);
        out.extend(self.fingerprints.iter().flat_map(|print| print.to_be_bytes()));
        out
    }

    fn read(name: &[u8], input: &mut wire::Reader) -> schema::Result<Self> {
        let hash = |input: &mut wire::Reader| input.array().map(u64::from_be_bytes);
        Ok(Self {
            depth: input.u32()?,
            is_unnamed: input.bool()?,
            name: String::from_utf8_lossy(name).into(),
            transition: Transition {
                from: input.str()?.into(),
                to: input.str()?.into(),
                old: Outline::read(input)?,
                new: Outline::read(input)?,
            },
            retired: (0..input.count()?).map(|_| hash(input)).collect::<schema::Result<_>>()?,
            keeps_keys: input.bool()?,
            fingerprints: [hash(input)?, hash(input)?],
        })
    }

    pub fn shares_a_table(&self, other: &Transition) -> bool {
        self.transition.touches(&other.from) || self.transition.touches(&other.to)
    }

    /// Names decide, and where one is lacking the types do.
    pub fn is_same_as(&self, other: &Self) -> bool {
        self.name == other.name
            || ((self.is_unnamed || other.is_unnamed) && self.transition.is_like(&other.transition))
    }

    /// The one of `all` that has replaced a version of a table, unless a later one led back to it.
    pub fn that_replaced<'a>(all: &'a [Self], table: &str, version: &Outline) -> Option<&'a Self> {
        for applied in all.iter().rev().filter(|applied| !applied.transition.is_invisible()) {
            let transition = &applied.transition;
            let is_retired = *version == transition.old || applied.retired.contains(&version.id());
            let looks_older = !transition.renames_table()
                && transition.has_old_field(version)
                && !transition.has_new_field(version)
                && !transition.old.covers(&transition.new);
            if transition.from == table && (is_retired || looks_older) {
                return Some(applied);
            }
            let leads_here =
                transition.renames_table() || transition.stage_of(version) == Stage::After;
            if transition.to == table && leads_here {
                return None;
            }
        }
        None
    }

    /// The error for a record that lacks this migration, and that nothing can convert.
    pub fn missed(&self) -> Error {
        let kind = ErrorKind::MissingMigration { migration: self.name.clone() };
        schema::Error::from(kind).in_table(&self.transition.from).into()
    }

    /// Turns a failure of the migration's function into an error that names the record.
    pub fn check(&self, old: impl FnOnce() -> Result<Row>, converted: Converted) -> Result<Row> {
        converted?.or_else(|source| {
            let (table, migration) = (self.transition.from.clone(), self.name.clone());
            let problem = format!("failed on the record {}: {source}", old()?.key()?);
            Err(Error::Migration { table, migration, problem, source: Some(source) })
        })
    }

    pub fn error(&self, problem: impl Into<String>) -> Error {
        let (table, migration) = (self.transition.from.clone(), self.name.clone());
        Error::Migration { table, migration, problem: problem.into(), source: None }
    }
}

/// A hash of a table's rows.
pub(crate) fn fingerprint(stack: &Stack, table: u32) -> Result<u64> {
    let mut hasher = Sha256::new();
    for row in stack.range(table, &ByteRange::default(), Direction::Forward)? {
        let row = row?;
        let row = row.get();
        hasher.update(row.schema.to_be_bytes());
        for part in [row.key, row.value] {
            hasher.update((part.len() as u64).to_be_bytes());
            hasher.update(part);
        }
    }
    let digest = hasher.finalize();
    Ok(u64::from_be_bytes(std::array::from_fn(|at| digest[at])))
}
