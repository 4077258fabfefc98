//! Schemas and untyped records, checked against the typed codec.

// Helper functions outside `#[test]` fail the test by panicking too.
#![allow(clippy::unwrap_used, clippy::expect_used, clippy::panic)]

mod carrying_fields;
mod converting;
mod damage;
mod diffing;
mod documented_bytes;
mod indexing;
#[cfg(feature = "json")]
mod json;
mod key_order;
mod loose_values;
mod merging_records;
mod merging_schemas;
mod object_graphs;
mod round_trips;
mod sample;
mod support;
