//! Whole records as JSON objects, which tuple structs would not be by themselves.

use anyhow::Result;
use pipbag::Row;
use pipbag::schema::{Schema, Type, TypeGraph};
use pipbag::value::Value;
use serde_json::{Value as Json, json};

/// The fields of a tuple struct are named by their positions.
pub fn of_row(row: &Row) -> Result<Json> {
    Ok(match row.value()?.to_json() {
        json if is_newtype(row.schema()) => json!({ "0": json }),
        Json::Array(items) => (0..).map(|position: u32| position.to_string()).zip(items).collect(),
        object => object,
    })
}

/// Reads what [`of_row`] gives.
pub fn to_record(schema: &Schema, object: &Json) -> Value {
    Value::from_json(object.get("0").filter(|_| is_newtype(schema)).unwrap_or(object))
}

fn is_newtype(schema: &Schema) -> bool {
    let root = &schema.types()[TypeGraph::ROOT];
    matches!(root, Type::Struct { fields, .. } if fields.len() == 1 && fields[0].name() == "0")
}
