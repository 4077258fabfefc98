//! What differs between two graphs, and between the phases of a compilation.

mod graphs;
mod pairing;
mod properties;
mod text;

pub use graphs::{Diff, DiffCounts, GraphDiff, NodeChange};
pub use pairing::Matching;
pub use properties::PropertyChange;
