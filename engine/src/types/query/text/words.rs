//! Single words as values and as names of indexes.

use super::error::TextError;
use crate::types::query::Column;
use crate::types::schema::Schema;
use crate::types::value::Value;

/// Reads a word as a whole key of a table, for [`Table::get`](crate::Table::get) and its like.
///
/// A key of several fields is a JSON array. Values are spelled as in [`Conditions`](super::Conditions).
pub fn parse_key(schema: &Schema, word: &str) -> Result<Value, TextError> {
    match (value(word, schema.key_is_text()), schema.key_fields()) {
        (Value::String(_), fields @ [_, _, ..]) => Err(TextError::PartialKey {
            table: schema.table().to_owned(),
            word: word.to_owned(),
            fields: fields.iter().map(ToString::to_string).collect(),
        }),
        (key, _) => Ok(key),
    }
}

/// Plain text is always taken as typed. For other types, JSON spells what a bare word cannot.
pub(super) fn value(word: &str, is_plain_text: bool) -> Value {
    let may_be_json = !is_plain_text && (word == "null" || word.starts_with(['[', '{', '"']));
    match may_be_json.then(|| serde_json::from_str(word)) {
        Some(Ok(json)) => Value::from_json(&json),
        _ => word.into(),
    }
}

impl Column {
    /// The index of a table with this name, or else its key, if the name is `key` or that of the
    /// key's only field. Needs the feature `json`.
    pub fn resolve(schema: &Schema, name: &str) -> Result<Self, TextError> {
        let is_in_key = schema.key_fields().iter().any(|field| **field == *name);
        if let Some(index) = schema.index(name) {
            Ok(Self::new(index.name()))
        } else if name == "key" || (is_in_key && schema.key_fields().len() == 1) {
            Ok(Self::key())
        } else {
            Err(TextError::NoSuchIndex {
                table: schema.table().to_owned(),
                name: name.to_owned(),
                indexes: schema.indexes().iter().map(|index| index.name().to_owned()).collect(),
                is_in_key,
            })
        }
    }
}
