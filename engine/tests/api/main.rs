//! Records, indexes, queries and schema changes, through the store's public API.

// Helper functions outside `#[test]` fail the test by panicking too.
#![allow(clippy::unwrap_used, clippy::expect_used, clippy::panic)]

mod caching;
mod changing_indexes;
mod changing_types;
mod checkers;
mod clashing_ids;
mod failed_calls;
mod field_identity;
mod index_upkeep;
mod key_types;
mod large_tables;
mod large_transactions;
mod migrating;
mod model;
mod older_programs;
mod packed_pages;
mod paging;
mod querying;
mod random_operations;
mod rebasing;
mod sharing_a_store;
mod support;
mod text_search;
mod unique_indexes;
mod untyped_access;
