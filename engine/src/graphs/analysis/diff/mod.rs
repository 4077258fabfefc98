//! What differs between two graphs, and between the phases of a compilation.

mod graphs;
mod options;
mod pairing;
mod phases;
mod properties;
mod text;
mod trace;

pub use graphs::{DiffCounts, GraphDiff, NodeChange};
pub use options::Diff;
pub use pairing::Matching;
pub use phases::{PhaseChange, series};
pub use properties::PropertyChange;
pub use trace::{NodeEvent, NodeEventKind};
