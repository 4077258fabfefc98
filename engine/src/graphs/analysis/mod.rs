//! Questions about graphs: labels, summaries, diffs, comparisons and pictures.
//!
//! | To | Use |
//! |---|---|
//! | Describe a graph or a node | [`Summary`], [`NodeDetails`], [`label`] |
//! | See what changed between graphs, or in which phase | [`Diff`] |
//! | Draw a graph or a diff | [`Render`] |
//! | Hand a dump to a script | [`JsonWriter`], [`Json`] |
//!
//! Whatever takes a [`Graph`](crate::bgv::Graph) works as well on one straight from a
//! [`Reader`](crate::bgv::Reader), with no store.

mod diff;
mod error;
mod json;
mod label;
mod noise;
mod render;
mod role;
mod show;
mod slot;
mod text;

pub use diff::{Diff, DiffCounts, GraphDiff, Matching, NodeChange, PropertyChange};
pub use error::{Error, Result};
pub use json::{Json, JsonWriter};
pub use label::{MAX_LABEL_BYTES, label};
pub use render::{Format, LAYOUT_TIME_LIMIT, MAX_LAYOUT_NODES, Picture, Render};
pub use role::Role;
pub use show::{Features, Link, Nested, NodeDetails, Summary};
pub use slot::Slot;
pub use text::printable;
