//! A change to one record, down to the field.

use std::io::{self, Write};

use anstyle::Style;
use anyhow::Result;
use pipbag::value::{FieldChange, Value};
use pipbag::{Change, Row};

use crate::output::style::{self, paint};
use crate::output::{Output, text};

/// The newest version of the record that a change is about.
pub fn row(change: &Change<Row>) -> &Row {
    match change {
        Change::Added(row) | Change::Removed(row) | Change::Changed { new: row, .. } => row,
    }
}

/// Prints a line that names the record, and then its fields.
pub fn print(change: &Change<Row>, out: &mut Output) -> Result<()> {
    let row = row(change);
    let name = format!("{} {} {}", verb(change), row.table(), row.key()?);
    writeln!(out, "{}", paint(style::HEADING, name))?;
    print_fields(change, out)
}

/// Prints every field of a record that came or went, and otherwise those that changed.
pub fn print_fields(change: &Change<Row>, out: &mut Output) -> Result<()> {
    match change {
        Change::Added(row) => print_record(ADDED, &row.value()?, out)?,
        Change::Removed(row) => print_record(REMOVED, &row.value()?, out)?,
        Change::Changed { .. } => {
            for FieldChange { path, old, new, .. } in change.fields()? {
                old.map(|old| print_field(REMOVED, &path, &old, out)).transpose()?;
                new.map(|new| print_field(ADDED, &path, &new, out)).transpose()?;
            }
        }
    }
    Ok(())
}

type Mark = (char, Style);
const ADDED: Mark = ('+', style::ADDED);
const REMOVED: Mark = ('-', style::REMOVED);

fn print_record(mark: Mark, record: &Value, out: &mut Output) -> io::Result<()> {
    match record {
        Value::Struct(fields) => {
            fields.iter().try_for_each(|(name, value)| print_field(mark, name, value, out))
        }
        other => print_field(mark, "", other, out),
    }
}

fn print_field((sign, style): Mark, path: &str, value: &Value, out: &mut Output) -> io::Result<()> {
    let colon = if path.is_empty() { "" } else { ": " };
    writeln!(out, "  {}", paint(style, format_args!("{sign} {path}{colon}{}", text::value(value))))
}

fn verb(change: &Change<Row>) -> &'static str {
    match change {
        Change::Added(_) => "added",
        Change::Removed(_) => "removed",
        Change::Changed { .. } => "changed",
    }
}
