//! Prints records as a table or as JSON Lines.

use anyhow::Result;
use pipbag::Row;
use pipbag::schema::{Field, Schema, Type, TypeGraph};
use pipbag::value::Value;
use pipbag_json::records::Record;

use crate::output::{Cell, Column, Output, style, text};

/// Prints the rows, and returns how many there were.
pub fn print(
    schema: &Schema,
    rows: impl Iterator<Item = pipbag::Result<Row>>,
    out: &mut Output,
) -> Result<u64> {
    let mut count = 0;
    let rows = rows.inspect(|_| count += 1);
    if out.is_json() {
        for row in rows {
            out.json(&Record::of(&row?)?)?;
        }
    } else {
        print_table(schema, rows, out)?;
    }
    Ok(count)
}

fn print_table(
    schema: &Schema,
    rows: impl Iterator<Item = pipbag::Result<Row>>,
    out: &mut Output,
) -> Result<()> {
    let is_key = |field: &Field| schema.key_fields().iter().any(|key| **key == *field.name());
    let column = |field: &&Field| match schema.types()[field.ty()] {
        Type::Int(_) | Type::F32 | Type::F64 => Column::right(field.name()),
        _ if is_key(field) => Column::left(field.name()),
        _ => Column::left(field.name()).may_cut(),
    };
    let fields = schema.fields();
    let is_enum = matches!(schema.types()[TypeGraph::ROOT], Type::Enum { .. });
    let variant_column = is_enum.then(|| Column::left("variant"));
    let mut table = out.table(variant_column.into_iter().chain(fields.iter().map(column)));
    for row in rows {
        let record = row?.value()?;
        let cells = fields.iter().map(|field| {
            let style = if is_key(field) { style::ID } else { style::PLAIN };
            Cell::styled(
                style,
                part(&record, field.name()).map(text::bare_value).unwrap_or_default(),
            )
        });
        table.row(variant(&record).map(Cell::from).into_iter().chain(cells))?;
    }
    Ok(table.finish()?)
}

fn variant(record: &Value) -> Option<&str> {
    match record {
        Value::Variant(name, _) => Some(name),
        Value::Graph(root, _) => variant(root),
        _ => None,
    }
}

/// A field of a record. Those of tuple structs and tuple variants are named by their position.
fn part<'a>(record: &'a Value, name: &str) -> Option<&'a Value> {
    match record {
        Value::Variant(_, fields) => part(fields.as_ref()?, name),
        Value::Graph(root, _) => part(root, name),
        Value::List(items) => items.get(name.parse::<usize>().ok()?),
        Value::Struct(_) => record.get(name),
        only_field => (name == "0").then_some(only_field),
    }
}
