//! Words of the command line as values. The schema gives them their types later.

use pipbag::schema::{IndexDef, Schema};
use pipbag::value::Value;

use crate::failure::Failure;

/// A word as a key of the table.
pub fn key(schema: &Schema, word: &str) -> Value {
    value(word, schema.key_is_text())
}

/// Like [`key`], where only a whole key will do.
pub fn whole_key(schema: &Schema, word: &str) -> Result<Value, Failure> {
    match (key(schema, word), schema.key_fields()) {
        (Value::String(_), fields @ [_, _, ..]) => {
            let problem = format!("{word:?} is not a whole key of table {:?}", schema.table());
            Err(Failure::new(problem)
                .hint(format!("give a JSON array, as one word: '[{}]'", fields.join(", "))))
        }
        (key, _) => Ok(key),
    }
}

/// A word as a value of the index.
pub fn term(index: &IndexDef, word: &str) -> Value {
    value(word, index.is_text())
}

/// Plain text is always taken as typed. For other types, JSON spells what a bare word cannot.
fn value(word: &str, is_plain_text: bool) -> Value {
    let may_be_json = !is_plain_text && (word == "null" || word.starts_with(['[', '{', '"']));
    match may_be_json.then(|| serde_json::from_str(word)) {
        Some(Ok(json)) => Value::from_json(&json),
        _ => word.into(),
    }
}
