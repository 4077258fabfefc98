//! Which compilations grew or shrank between two builds.

mod builds;
mod compilations;
mod growth;
mod threshold;

pub use builds::{Compare, Comparison};
pub use growth::{ClassGrowth, Growth};
pub use threshold::Threshold;
