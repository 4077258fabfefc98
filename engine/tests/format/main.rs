//! The `.bag`, BGV, FST and Pippin formats, through their public API.

// Helper functions outside `#[test]` fail the test by panicking too.
#![allow(clippy::unwrap_used, clippy::expect_used, clippy::panic)]

mod bag;
mod bgv;
mod fst;
mod fuzz_findings;
mod pippin;
mod support;
