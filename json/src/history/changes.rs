//! Changes to records, and conflicts between them.

use pipbag::value::{FieldChange, Value};
use pipbag::{ConflictKind, Result, Row};
use serde::Serialize;
use serde_json::Value as Json;

use crate::Text;

/// A record that was added, changed or removed.
#[derive(Debug, Serialize)]
pub struct Change<'a> {
    change: &'static str,
    table: &'a str,
    key: Json,
    #[serde(flatten)]
    sides: Sides,
    #[serde(skip_serializing_if = "Option::is_none")]
    fields: Option<Vec<Field>>,
}

impl<'a> Change<'a> {
    /// Decodes both versions of the record, and compares their fields.
    pub fn of(change: &'a pipbag::Change<Row>) -> Result<Self> {
        let (verb, row, fields) = match change {
            pipbag::Change::Added(row) => ("added", row, None),
            pipbag::Change::Removed(row) => ("removed", row, None),
            pipbag::Change::Changed { new, .. } => ("changed", new, Some(change.fields()?)),
        };
        Ok(Self {
            change: verb,
            table: row.table(),
            key: row.key()?.to_json(),
            sides: Sides { old: record(change.before())?, new: record(change.after())? },
            fields: fields.map(|fields| fields.into_iter().map(Field::from).collect()),
        })
    }
}

/// A side that does not exist is left out, since `null` would be a value.
#[derive(Debug, Serialize)]
struct Sides {
    #[serde(skip_serializing_if = "Option::is_none")]
    old: Option<Json>,
    #[serde(skip_serializing_if = "Option::is_none")]
    new: Option<Json>,
}

#[derive(Debug, Serialize)]
struct Field {
    path: String,
    #[serde(flatten)]
    sides: Sides,
}

impl From<FieldChange> for Field {
    fn from(FieldChange { path, old, new, .. }: FieldChange) -> Self {
        let [old, new] = [old, new].map(|side| side.as_ref().map(Value::to_json));
        Self { path, sides: Sides { old, new } }
    }
}

/// How many records of a table changed.
#[derive(Debug, Serialize)]
pub struct ChangeCounts<'a> {
    table: &'a str,
    added: u64,
    changed: u64,
    removed: u64,
}

impl<'a> ChangeCounts<'a> {
    /// Each count is of records.
    pub fn new(table: &'a str, added: u64, changed: u64, removed: u64) -> Self {
        Self { table, added, changed, removed }
    }
}

/// A record that could not be merged. A side without the record is `null`.
#[derive(Debug, Serialize)]
pub struct Conflict<'a> {
    table: &'a str,
    key: Json,
    conflict: Text<&'a ConflictKind>,
    #[serde(skip_serializing_if = "Option::is_none")]
    fields: Option<&'a [String]>,
    #[serde(skip_serializing_if = "Option::is_none")]
    index: Option<&'a str>,
    base: Option<Json>,
    ours: Option<Json>,
    theirs: Option<Json>,
}

impl<'a> Conflict<'a> {
    /// Decodes the three versions of the record.
    pub fn of(conflict: &'a pipbag::Conflict) -> Result<Self> {
        let (fields, index) = match &conflict.kind {
            ConflictKind::Fields(paths) => (Some(paths.as_slice()), None),
            ConflictKind::Unique(index) => (None, Some(index.as_str())),
            _ => (None, None),
        };
        Ok(Self {
            table: &conflict.table,
            key: conflict.key.to_json(),
            conflict: Text(&conflict.kind),
            fields,
            index,
            base: record(conflict.base.as_ref())?,
            ours: record(conflict.ours.as_ref())?,
            theirs: record(conflict.theirs.as_ref())?,
        })
    }
}

fn record(row: Option<&Row>) -> Result<Option<Json>> {
    row.map(|row| Ok(row.value()?.to_json())).transpose()
}
