//! A node with its surroundings.

use super::Nested;
use crate::bgv::{Edge, EdgeKind, Graph, Node, NodeId, Position};
use crate::graphs::analysis::{Error, Result, Slot, label};

/// A node, its neighbours and its origin in the source.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct NodeDetails<'a> {
    /// The node, with its class and properties.
    pub node: &'a Node,
    /// Its [`label`].
    pub label: String,
    /// The basic block that holds it, if the graph is scheduled.
    pub block: Option<i32>,
    /// The nodes that feed it.
    pub inputs: Vec<Link<'a>>,
    /// The nodes that it feeds.
    pub users: Vec<Link<'a>>,
    /// The nodes from which control reaches it.
    pub predecessors: Vec<Link<'a>>,
    /// The nodes to which control goes next.
    pub successors: Vec<Link<'a>>,
    /// The code it came from and the calls that were inlined to get there, innermost first.
    /// Empty unless the compiler tracked source positions.
    pub source: Vec<&'a Position>,
    /// The graphs held in its properties.
    pub nested: Vec<Nested<'a>>,
}

/// An edge, seen from one of its ends.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Link<'a> {
    /// Where the edge is attached: to the user of a value, or to the earlier node in control flow.
    pub slot: Slot<'a>,
    /// The id at the other end.
    pub id: NodeId,
    /// The node at the other end, unless the edge dangles.
    pub node: Option<&'a Node>,
}

impl<'a> NodeDetails<'a> {
    /// Describes the node `id`, or fails with [`Error::NoSuchNode`].
    pub fn of(graph: &'a Graph, id: NodeId) -> Result<Self> {
        let node = graph.node(id).ok_or_else(|| Error::no_such_node(graph, id))?;
        let touching: Vec<_> =
            graph.edges().filter(|edge| edge.from == id || edge.to == id).collect();
        let by_id: foldhash::HashMap<_, _> = graph.nodes.iter().map(|n| (n.id, n)).collect();
        let link =
            |edge: &Edge<'a>, id| Link { slot: Slot::of(edge), id, node: by_id.get(&id).copied() };
        let arriving = |kind| {
            let edges = touching.iter().filter(|edge| edge.kind == kind && edge.to == id);
            edges.map(|edge| link(edge, edge.from)).collect()
        };
        let leaving = |kind| {
            let edges = touching.iter().filter(|edge| edge.kind == kind && edge.from == id);
            edges.map(|edge| link(edge, edge.to)).collect()
        };
        let position = node.properties.get("nodeSourcePosition").and_then(|v| v.as_position());
        Ok(Self {
            node,
            label: label(node),
            block: graph.blocks.iter().find(|block| block.nodes.contains(&id)).map(|b| b.id),
            inputs: arriving(EdgeKind::Input),
            users: leaving(EdgeKind::Input),
            predecessors: arriving(EdgeKind::Successor),
            successors: leaving(EdgeKind::Successor),
            source: position.into_iter().flat_map(|position| position.frames()).collect(),
            nested: Nested::within(Some(id), &node.properties).collect(),
        })
    }
}
