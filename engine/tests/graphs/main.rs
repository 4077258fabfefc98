//! The archive of compiler graphs, and their analysis.
#![cfg(feature = "graphs")]
#![allow(clippy::unwrap_used, clippy::expect_used, clippy::panic)]

mod analysis;
mod archive;
mod archive_corpus;
mod builds;
mod damaged_dumps;
mod damaged_parts;
mod exporting;
mod format_1;
mod importing;
mod large_dumps;
#[cfg(feature = "s3")]
mod racing_imports;
mod sample;
mod searching;
mod sharing;

// The dumps that test the format test the archive too.
#[path = "../format/bgv/corpus.rs"]
#[allow(dead_code)]
mod corpus;
#[path = "../format/bgv/fixtures.rs"]
#[allow(dead_code)]
mod fixtures;
