//! Revisions, branches, diff, merge, sync, watching, pruning and Pippin exchange.

// Helper functions outside `#[test]` fail the test by panicking too.
#![allow(clippy::unwrap_used, clippy::expect_used, clippy::panic)]

#[cfg(feature = "testing")]
mod crossed_merges;
mod diffing;
mod merging_migrations;
mod merging_records;
mod merging_schemas;
mod migrating_releases;
mod pippin_exchange;
mod pruning;
mod racing_prunes;
mod repeated_commits;
mod revisions;
mod shared_tables;
mod support;
mod syncing;
mod watching;
