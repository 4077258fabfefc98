//! Records without their Rust types.
//!
//! Given a [`Schema`], record bytes become a [`Value`] and back. The store indexes, converts,
//! compares and merges records the same way, which is why tools can work on any store.
//!
//! ```
//! use pipbag::schema::{Field, IntType, Schema, Type, TypeBuilder};
//! use pipbag::value::{self, Value};
//!
//! let mut types = TypeBuilder::new();
//! let (text, year) = (types.add(Type::String), types.add(Type::Int(IntType::I32)));
//! let fields = vec![Field::new("title", text), Field::new("year", year)];
//! let book = types.add(Type::Struct { name: "Book".into(), fields });
//! let schema = Schema::builder("books", types, book).key(["title"]).build()?;
//!
//! // The schema says how to read loose values, such as the text of a number.
//! let mut bytes = Vec::new();
//! value::encode(&schema, &Value::record([("title", "Dune"), ("year", "1965")]), &mut bytes)?;
//!
//! let dune = value::decode(&schema, &bytes)?;
//! assert_eq!(dune.get("year"), Some(&Value::Int(1965)));
//! assert_eq!(dune.to_string(), r#"{title: "Dune", year: 1965}"#);
//! # Ok::<(), pipbag::schema::Error>(())
//! ```

mod blob;
mod coerce;
mod combine;
mod convert;
mod diff;
mod display;
mod indexer;
#[cfg(feature = "json")]
mod json;
mod key;
mod layout;
mod lineage;
mod model;
mod present;
mod scalar;
pub(crate) mod text;
mod time;
mod tree;
mod worklist;

pub use blob::Blob;
pub(crate) use combine::{Carry, Indexes};
pub(crate) use convert::check_same_key;
pub use diff::FieldChange;
pub(crate) use diff::differing_paths;
pub use key::{decode_key, encode_key, key_of};
pub(crate) use key::{encode_key_prefix, encode_term_prefix, fold_case, fold_term, term_has_none};
pub(crate) use layout::skip_value as skip;
pub(crate) use lineage::Lineage;
pub use model::Value;
pub(crate) use scalar::path_bytes;
pub use time::Time;
// The store's own machinery, which only tests and fuzzers reach from outside.
#[doc(hidden)]
pub use {
    combine::{Merged, Side, carry_over, merge, merge_schemas},
    convert::Conversion,
    diff::diff,
    indexer::{Indexer, Scratch},
    key::{decode_term, encode_term},
};

use crate::types::schema::{Result, Schema, TypeGraph};
use tree::Tree;

/// A record's bytes, with the schema that they were written under.
#[doc(hidden)]
pub type Stored<'a> = (&'a Schema, &'a [u8]);

/// Reads a record.
pub fn decode(schema: &Schema, record: &[u8]) -> Result<Value> {
    let tree = Tree::of_record((schema, record))?;
    Ok(present::present(schema.types(), TypeGraph::ROOT, tree))
}

/// The blobs in a record, at any depth.
pub(crate) fn blobs(schema: &Schema, record: &[u8]) -> Result<Vec<Blob>> {
    match schema.types().has_blobs() {
        true => Ok(Tree::of_record((schema, record))?.blobs()),
        false => Ok(Vec::new()),
    }
}

/// Appends the bytes of a record, which are those that its Rust type would give.
///
/// Fields that are left out get their defaults. Text stands for any number, flag, time, UUID,
/// address or variant without fields that it spells. On an error, `out` is left as it was.
pub fn encode(schema: &Schema, value: &Value, out: &mut Vec<u8>) -> Result<()> {
    let types = schema.types();
    append(schema, out, |out| {
        coerce::coerce(types, TypeGraph::ROOT, value)?.write(types, TypeGraph::ROOT, out)
    })
}

/// Runs `write`, and if it fails, takes back what it appended and names the table.
#[inline]
fn append(
    schema: &Schema,
    out: &mut Vec<u8>,
    write: impl FnOnce(&mut Vec<u8>) -> Result<()>,
) -> Result<()> {
    let start = out.len();
    write(out).map_err(|error| {
        out.truncate(start);
        error.in_table(schema.table())
    })
}
