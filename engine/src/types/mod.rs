//! What does a record mean, with or without its Rust type?
//!
//! It may use `format` and `backend`. Each module below uses only those before it:
//!
//! | Module | Holds |
//! |---|---|
//! | `schema` | descriptions of types, and the bytes that stand for their values |
//! | `value` | decoding, converting, comparing and merging records by their schemas alone |
//! | `codec`, `query` | Rust values and typed queries, as bytes |
//! | `row`, `conflict` | a record with its schema, and one that a merge cannot decide |
//!
//! Always true here: nothing knows of a store, a commit or a lock. Schemas never change, equal
//! records have equal bytes, and no bytes cause a panic.

pub mod codec;
pub(crate) mod conflict;
pub(crate) mod migration;
pub mod query;
pub(crate) mod row;
pub mod schema;
pub mod value;
