//! BGV dumps: the format, and the archive that stores them.
#![cfg(feature = "graphs")]
#![allow(clippy::unwrap_used, clippy::expect_used, clippy::panic)]

mod corpus;
mod fixtures;
mod hostile;
mod reading;
mod reading_corpus;
mod sample;
mod writing;
