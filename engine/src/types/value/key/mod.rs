//! Keys and index terms: bytes that sort as the values they stand for.

mod fold;
mod read;
mod write;

use std::iter::zip;

pub(crate) use fold::fold_case;
pub(super) use write::{KeyWriter, locate_fields};

use super::layout::{Depth, Layout};
use super::{Value, append, coerce::coerce, present};
use crate::types::schema::wire::Reader;
use crate::types::schema::{
    Error, ErrorKind, IndexDef, Name, Result, Schema, Type, TypeGraph, TypeRef,
};
use read::KeyReader;

/// Appends the key of a record.
pub fn key_of(schema: &Schema, record: &[u8], out: &mut Vec<u8>) -> Result<()> {
    append(schema, out, |out| {
        let (key, mut starts) = (schema.key(), Vec::new());
        let needed = key.positions.iter().flatten().flatten().max().map_or(0, |last| last + 1);
        let layout = locate_fields(schema.types(), record, needed, &mut starts)?;
        let positions = key.positions.get(layout.variant).and_then(Option::as_ref);
        let positions = positions.ok_or_else(|| Error::schema("it has no key"))?;
        KeyWriter::new(schema.types(), record).fields(layout, positions, &starts, out)
    })
}

/// Appends the bytes of a key. One of several fields is given as a list, or as a struct.
pub fn encode_key(schema: &Schema, key: &Value, out: &mut Vec<u8>) -> Result<()> {
    append(schema, out, |out| Parts::of_key(schema).encode(key, out))
}

/// Appends the bytes that start all keys with these leading parts, or with this start of a text.
pub(crate) fn encode_key_prefix(schema: &Schema, prefix: &Value, out: &mut Vec<u8>) -> Result<()> {
    append(schema, out, |out| Parts::of_key(schema).encode_prefix(prefix, out))
}

/// Reads what [`key_of`] or [`encode_key`] wrote.
pub fn decode_key(schema: &Schema, key: &[u8]) -> Result<Value> {
    Parts::of_key(schema).decode(key).map_err(|error| error.in_table(schema.table()))
}

/// Appends the term under which an index lists a value.
pub fn encode_term(
    schema: &Schema,
    index: &IndexDef,
    term: &Value,
    out: &mut Vec<u8>,
) -> Result<()> {
    append(schema, out, |out| Parts::of_index(schema, index)?.encode(term, out))
}

/// Reads a term. That of a case-insensitive index is in lower case.
pub fn decode_term(schema: &Schema, index: &IndexDef, term: &[u8]) -> Result<Value> {
    Parts::of_index(schema, index)?.decode(term).map_err(|error| error.in_table(schema.table()))
}

/// Appends the bytes that start all terms with these leading parts, or with this start of a text.
pub(crate) fn encode_term_prefix(
    schema: &Schema,
    index: &IndexDef,
    prefix: &Value,
    out: &mut Vec<u8>,
) -> Result<()> {
    append(schema, out, |out| Parts::of_index(schema, index)?.encode_prefix(prefix, out))
}

/// Whether one of the term's fields is `None`, which is never a duplicate.
pub(crate) fn term_has_none(schema: &Schema, index: &IndexDef, term: &[u8]) -> Result<bool> {
    let (types, parts) = (schema.types(), &index.projection.parts);
    if !parts.iter().any(|&part| matches!(types.unwrapped(part), Type::Option(_))) {
        return Ok(false);
    }
    let nodes = KeyReader::new(types, term).all(parts).map_err(|e| e.in_table(schema.table()))?;
    Ok(zip(parts, nodes).any(|(&ty, node)| {
        matches!(types.unwrapped(ty), Type::Option(_))
            && present::value(types, ty, node) == Value::Null
    }))
}

/// Appends what the index makes of a term, or of its leading parts, that was written as a key is.
pub(crate) fn fold_term(
    schema: &Schema,
    index: &IndexDef,
    term: &[u8],
    out: &mut Vec<u8>,
) -> Result<()> {
    append(schema, out, |out| {
        let mut copied = 0;
        if index.is_case_insensitive() {
            for text in KeyReader::new(schema.types(), term).texts(&index.projection.parts)? {
                out.extend_from_slice(&term[copied..text.bytes.start]);
                write::put_folded(out, &text.text, text.last);
                copied = text.bytes.end;
            }
        }
        out.extend_from_slice(&term[copied..]);
        Ok(())
    })
}

/// The parts of a key or of an index's terms.
#[derive(Clone, Copy)]
struct Parts<'a> {
    graph: &'a TypeGraph,
    types: &'a [TypeRef],
    names: &'a [Name],
    folds_case: bool,
}

impl<'a> Parts<'a> {
    fn of_key(schema: &'a Schema) -> Self {
        let (types, names) = (&schema.key().parts, schema.key_fields());
        Self { graph: schema.types(), types, names, folds_case: false }
    }

    /// Looks the index up by name, since its type references mean nothing in another schema.
    fn of_index(schema: &'a Schema, index: &IndexDef) -> Result<Self> {
        let index = schema.index(index.name()).ok_or_else(|| {
            let known = schema.indexes().iter().map(|index| index.name().to_owned()).collect();
            ErrorKind::UnknownName { name: index.name().to_owned(), known }
        })?;
        let (types, names) = (&index.projection.parts, index.fields());
        Ok(Self { graph: schema.types(), types, names, folds_case: index.is_case_insensitive() })
    }

    fn decode(self, bytes: &[u8]) -> Result<Value> {
        let nodes = KeyReader::new(self.graph, bytes).all(self.types)?;
        let values = zip(self.types, nodes).map(|(&ty, node)| present::value(self.graph, ty, node));
        Ok(<[_; 1]>::try_from(values.collect::<Vec<_>>()).map_or_else(Value::List, |[only]| only))
    }

    fn encode(self, value: &Value, out: &mut Vec<u8>) -> Result<()> {
        let values = self.leading(value);
        if values.len() < self.types.len() {
            return Err(self.mismatch(value));
        }
        self.encode_leading(&values, value, out)
    }

    fn encode_prefix(self, prefix: &Value, out: &mut Vec<u8>) -> Result<()> {
        if let ([only], Value::List(items)) = (self.types, prefix) {
            let layout = Layout { ty: self.graph.unwrapped(*only), variant: 0 };
            match layout.ty {
                Type::Tuple(_) | Type::Struct { .. } => {
                    let types = &layout.ty.parts();
                    let values: Vec<_> = items.iter().collect();
                    return Parts { types, names: &[], ..self }
                        .encode_leading(&values, prefix, out);
                }
                Type::List(item) if !self.graph.is_byte(*item) => {
                    self.encode(prefix, out)?;
                    // Without its end mark, a list is the start of longer ones.
                    out.pop();
                    return Ok(());
                }
                _ => {}
            }
        }
        self.encode_leading(&self.leading(prefix), prefix, out)
    }

    /// The values given for the first parts.
    fn leading(self, value: &Value) -> Vec<&Value> {
        match value {
            _ if self.types.len() == 1 => vec![value],
            Value::List(items) => items.iter().collect(),
            Value::Struct(_) if self.names.first().and_then(|name| value.get(name)).is_some() => {
                self.names.iter().map_while(|name| value.get(name)).collect()
            }
            _ => vec![value],
        }
    }

    fn encode_leading(self, values: &[&Value], whole: &Value, out: &mut Vec<u8>) -> Result<()> {
        if values.len() > self.types.len() {
            return Err(self.mismatch(whole));
        }
        for (position, (&ty, value)) in zip(self.types, values).enumerate() {
            let last = position + 1 == self.types.len();
            self.encode_part(ty, value, last, out).map_err(|error| {
                self.names.get(position).into_iter().fold(error, Error::in_field)
            })?;
        }
        Ok(())
    }

    fn encode_part(self, ty: TypeRef, value: &Value, last: bool, out: &mut Vec<u8>) -> Result<()> {
        let mut record = Vec::new();
        coerce(self.graph, ty, value)?.write(self.graph, ty, &mut record)?;
        let mut writer = KeyWriter::new(self.graph, &record);
        writer.folds_case = self.folds_case;
        writer.value(ty, &mut Reader::new(&record), last, out, Depth::default())
    }

    fn mismatch(self, found: &Value) -> Error {
        let types: Vec<_> =
            self.types.iter().map(|&ty| self.graph.display(ty).to_string()).collect();
        let expected = format!("({})", types.join(", "));
        ErrorKind::Mismatch { expected, found: found.excerpt() }.into()
    }
}
