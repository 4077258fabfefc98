//! Why an analysis failed.

use std::io;

use super::{LAYOUT_TIME_LIMIT, MAX_LAYOUT_NODES};
use crate::bgv::{Graph, NodeId};

/// The result of an analysis.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why an analysis failed.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The archive could not be read, or lacks the dump or graph.
    #[error(transparent)]
    Archive(#[from] crate::graphs::Error),
    /// What follows the dump's name in an address makes no sense.
    #[error("`{part}` in `{address}` is not {expected}")]
    #[non_exhaustive]
    BadAddress {
        /// The whole address.
        address: String,
        /// The part that is wrong.
        part: String,
        /// What belongs there.
        expected: &'static str,
    },
    /// A dump was named where a graph is needed.
    #[error("`{dump}` is a whole dump; name one of its graphs, such as `{dump}:0`")]
    #[non_exhaustive]
    NotAGraph {
        /// The dump.
        dump: String,
    },
    /// The graph has no node with this id.
    #[error("the graph has no node {id}{}", nearest_id(*.nearest))]
    #[non_exhaustive]
    NoSuchNode {
        /// The id asked for.
        id: NodeId,
        /// The closest id that the graph has.
        nearest: Option<NodeId>,
    },
    /// The property is missing, or holds something other than a graph.
    #[error("property `{property}` holds no graph{}", other_properties(.available))]
    #[non_exhaustive]
    NoNestedGraph {
        /// The property asked for.
        property: String,
        /// The properties beside it that do hold graphs.
        available: Vec<String>,
    },
    /// Text that should be a [`Threshold`](super::Threshold) is not.
    #[error("`{0}` is neither a number of nodes, such as 20, nor a percentage, such as 2.5%")]
    BadThreshold(String),
    /// Two builds share no compilation at any phase.
    #[error(
        "nothing to compare: of {old} compilations in the old build and {new} in the new one, no \
         two share a method and a phase"
    )]
    #[non_exhaustive]
    NothingInCommon {
        /// How many compilations of the old build were looked at.
        old: usize,
        /// How many compilations of the new build were looked at.
        new: usize,
    },
    /// Text that should name a [`Format`](super::Format) does not.
    #[error("`{0}` is not a picture format; choose dot, mermaid, svg, png or pdf")]
    UnknownFormat(String),
    /// Graphviz is not installed.
    #[error(
        "SVG, PNG and PDF need Graphviz, but its `dot` program is not on the PATH; get it with \
         `apt install graphviz`, `brew install graphviz` or `winget install graphviz`, or render \
         to DOT or Mermaid instead"
    )]
    GraphvizMissing,
    /// Graphviz could not be run, or reported a failure.
    #[error("Graphviz failed: {0}")]
    Graphviz(String),
    /// The picture is too large for Graphviz to lay out in reasonable time.
    #[error(
        "a picture of {0} nodes is above the limit of {MAX_LAYOUT_NODES} for layout; draw the \
         neighbourhood of a few nodes, or render to DOT and run Graphviz yourself"
    )]
    TooLarge(usize),
    /// Graphviz was stopped at [`LAYOUT_TIME_LIMIT`].
    #[error(
        "Graphviz found no layout in {} seconds; draw the neighbourhood of a few nodes, or render \
         to DOT and run Graphviz yourself",
        LAYOUT_TIME_LIMIT.as_secs()
    )]
    LayoutTooSlow,
    /// The output could not be written.
    #[error("cannot write the output")]
    Write(#[source] io::Error),
}

impl Error {
    pub(super) fn no_such_node(graph: &Graph, id: NodeId) -> Self {
        let nearest = graph.nodes.iter().map(|node| node.id).min_by_key(|other| other.abs_diff(id));
        Self::NoSuchNode { id, nearest }
    }
}

fn nearest_id(nearest: Option<NodeId>) -> String {
    nearest.map(|id| format!("; the nearest is {id}")).unwrap_or_default()
}

fn other_properties(available: &[String]) -> String {
    if available.is_empty() {
        String::new()
    } else {
        format!("; try `{}`", available.join("` or `"))
    }
}
