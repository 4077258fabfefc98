//! Words of the command line as values. The schema gives them their types later.

use pipbag::schema::{IndexDef, Schema};
use pipbag::value::Value;

/// A word as a key of the table.
pub fn key(schema: &Schema, word: &str) -> Value {
    value(word, schema.key_is_text())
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
