//! Descriptions of record types, kept in the store beside the records.
//!
//! A [`Schema`] is one version of one table: a graph of [`Type`]s, the key fields and the indexes.
//! It is all that [`value`](crate::value) needs to read, index, compare and convert records without
//! their Rust types. The derive macros build schemas for you; by hand it goes like this:
//!
//! ```
//! use pipbag::schema::{Field, IndexDef, IntType, Schema, Type, TypeBuilder};
//!
//! let mut types = TypeBuilder::new();
//! let text = types.add(Type::String);
//! let year = types.add(Type::Int(IntType::I32));
//! let fields = vec![Field::new("isbn", text), Field::new("year", year)];
//! let book = types.add(Type::Struct { name: "Book".into(), fields });
//!
//! let schema = Schema::builder("books", types, book)
//!     .key(["isbn"])
//!     .index(IndexDef::new("year", ["year"]))
//!     .build()?;
//! assert_eq!(schema.to_string(), "struct Book { isbn: String, year: i32 }");
//! assert_eq!(Schema::from_bytes(schema.as_bytes())?, schema);
//! # Ok::<(), pipbag::schema::Error>(())
//! ```

mod builder;
pub(crate) mod display;
mod error;
mod graph;
mod index;
#[doc(hidden)]
pub mod key;
pub(crate) mod matching;
pub(crate) mod member;
pub(crate) mod printable;
pub(crate) mod projection;
mod serial;
mod table;
mod types;
#[doc(hidden)]
pub mod wire;

use std::sync::Arc;

pub use builder::TypeBuilder;
pub use error::{Error, ErrorKind, Result};
pub use graph::TypeGraph;
pub(crate) use graph::spread_upwards;
pub use index::IndexDef;
pub(crate) use table::table_id;
pub use table::{Schema, SchemaBuilder};
pub use types::{Field, IntType, TimeKind, Type, TypeRef, Variant};

/// The name of a type, field or variant.
pub type Name = Arc<str>;

/// How deeply structs and enums may nest in one value. The count starts again behind each `Rc` or
/// `Arc`, so chains of those may have any length.
pub const MAX_DEPTH: usize = 256;

/// The most distinct types in one schema.
pub const MAX_TYPES: usize = 4096;

/// The most fields in a struct or variant, variants in an enum, aliases of a name or indexes of a
/// table.
pub const MAX_MEMBERS: usize = 4096;
