//! BGV dumps: the format, and the archive that stores them.
#![cfg(feature = "graphs")]
#![allow(clippy::unwrap_used, clippy::expect_used, clippy::panic)]

mod archive;
mod archive_corpus;
mod corpus;
mod damaged_dumps;
mod exporting;
mod fixtures;
mod hostile;
mod importing;
mod large_dumps;
#[cfg(feature = "s3")]
mod racing_imports;
mod reading;
mod reading_corpus;
mod sample;
mod searching;
mod writing;
