//! The `.bag` and FST formats, through their public API.

// Helper functions outside `#[test]` fail the test by panicking too.
#![allow(clippy::unwrap_used, clippy::expect_used, clippy::panic)]

mod bag;
mod fst_building;
mod fst_corpus;
mod fst_damage;
mod fst_model;
mod fst_search;
mod fuzz_findings;
mod support;
