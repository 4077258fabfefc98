//! Tables and their records.

use pipbag::schema::{IndexDef, Name, Schema, Type, TypeGraph};
use pipbag::value::Value;
use pipbag::{Result, Row};
use serde::Serialize;
use serde_json::Value as Json;

/// A table and its schema.
#[derive(Debug, Serialize)]
pub struct Table<'a> {
    table: &'a str,
    records: u64,
    key: Vec<&'a str>,
    fields: Vec<Field>,
    indexes: Vec<Index<'a>>,
}

impl<'a> Table<'a> {
    /// Counts the table's records.
    pub fn of(table: &'a pipbag::Table) -> Result<Self> {
        let schema = table.schema();
        let fields = schema.fields().into_iter().map(|field| Field {
            name: field.name().to_owned(),
            r#type: schema.types().display(field.ty()).to_string(),
        });
        Ok(Self {
            table: table.name(),
            records: table.len()?,
            key: names(schema.key_fields()),
            fields: fields.collect(),
            indexes: schema.indexes().iter().map(Index::from).collect(),
        })
    }
}

#[derive(Debug, Serialize)]
struct Field {
    name: String,
    r#type: String,
}

#[derive(Debug, Serialize)]
struct Index<'a> {
    name: &'a str,
    fields: Vec<&'a str>,
    unique: bool,
    each: bool,
    case_insensitive: bool,
}

impl<'a> From<&'a IndexDef> for Index<'a> {
    fn from(index: &'a IndexDef) -> Self {
        Self {
            name: index.name(),
            fields: names(index.fields()),
            unique: index.is_unique(),
            each: index.is_each(),
            case_insensitive: index.is_case_insensitive(),
        }
    }
}

fn names(names: &[Name]) -> Vec<&str> {
    names.iter().map(|name| &**name).collect()
}

/// A whole record, with its own fields. Those of a tuple struct are named by their positions.
#[derive(Debug, Serialize)]
pub struct Record(Json);

impl Record {
    /// Decodes the row.
    pub fn of(row: &Row) -> Result<Self> {
        Ok(Self(match row.value()?.to_json() {
            only_field if is_newtype(row.schema()) => Json::from_iter([("0", only_field)]),
            Json::Array(items) => (0_u32..).map(|place| place.to_string()).zip(items).collect(),
            object => object,
        }))
    }

    /// Reads such an object back, as a value to put into the table.
    pub fn read(schema: &Schema, object: &Json) -> Value {
        Value::from_json(object.get("0").filter(|_| is_newtype(schema)).unwrap_or(object))
    }
}

fn is_newtype(schema: &Schema) -> bool {
    let root = &schema.types()[TypeGraph::ROOT];
    matches!(root, Type::Struct { fields, .. } if fields.len() == 1 && fields[0].name() == "0")
}

/// How many things match.
#[derive(Debug, Serialize)]
pub struct Count {
    count: u64,
}

impl From<u64> for Count {
    fn from(count: u64) -> Self {
        Self { count }
    }
}

/// One value of an index.
#[derive(Debug, Serialize)]
pub struct Distinct {
    value: Json,
    count: u64,
}

impl Distinct {
    /// `count` records have the value.
    pub fn new(value: &Value, count: u64) -> Self {
        Self { value: value.to_json(), count }
    }
}
