//! Summaries, diffs, comparisons, pictures and JSON of compiler graphs.
#![cfg(feature = "graphs")]
#![allow(clippy::unwrap_used, clippy::expect_used, clippy::panic)]

mod awkward_text;
mod diffing;
mod drawing;
mod json;
mod malformed_graphs;
mod showing;
mod support;
