//! Questions about graphs: labels, summaries, diffs, comparisons and pictures.
//!
//! | To | Use |
//! |---|---|
//! | Find what `DUMP:INDEX:ID` names | [`Address`] |
//! | Describe a graph or a node | [`Summary`], [`NodeDetails`], [`label`] |
//! | See what changed between graphs, or in which phase | [`Diff`] |
//! | See which compilations grew between builds | [`Compare`] |
//! | Draw a graph or a diff | [`Render`] |
//! | Hand a dump to a script | [`export_json`], [`JsonWriter`], [`Json`] |
//!
//! Whatever takes a [`Graph`](crate::bgv::Graph) works as well on one straight from a
//! [`Reader`](crate::bgv::Reader), with no store.

mod address;
mod compare;
mod diff;
mod error;
mod json;
mod label;
mod limits;
mod noise;
mod render;
mod role;
mod show;
mod slot;
mod text;

pub use address::Address;
pub use compare::{ClassGrowth, Compare, Comparison, Growth, Threshold};
pub use diff::{Diff, DiffCounts, GraphDiff, Matching, NodeChange, PropertyChange};
pub use diff::{NodeEvent, NodeEventKind, PhaseChange, series};
pub use error::{Error, Result};
pub use json::{Json, JsonWriter};
pub use json::{export_graphs_json, export_json};
pub use label::{MAX_LABEL_BYTES, label};
pub use limits::{LAYOUT_TIME_LIMIT, MAX_LAYOUT_NODES};
pub use render::{Format, Picture, Render};
pub use role::Role;
pub use show::{Features, Link, Nested, NodeDetails, Summary};
pub use slot::Slot;

pub use super::excerpt::excerpt;
