//! Summaries, diffs, comparisons, pictures and JSON of compiler graphs.

mod addressing;
mod archives;
mod awkward_text;
mod comparing;
mod diffing;
mod drawing;
mod json;
mod malformed_graphs;
mod phases;
mod showing;
mod support;
