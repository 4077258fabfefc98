//! Derived types: their bytes, keys, object graphs, files and queries.

// Helper functions outside `#[test]` fail the test by panicking too.
#![allow(clippy::unwrap_used, clippy::expect_used, clippy::panic)]

mod attributes;
mod index_upkeep;
mod key_order;
mod object_graphs;
mod optional_types;
mod queries;
mod standalone_files;
mod std_types;
mod support;
mod type_forms;
