//! Graphs, with their nodes, edges and blocks.

use std::sync::Arc;

use super::{NO_NODE, NodeClass, NodeId, Port, Properties};

/// One graph. Real dumps have unique, ascending node ids and no dangling edges, but the format
/// promises neither.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Graph {
    /// The graph's own properties.
    pub properties: Properties,
    /// The nodes, in the order of the file.
    pub nodes: Vec<Node>,
    /// The basic blocks, or none if the graph was not scheduled.
    pub blocks: Vec<Block>,
}

impl Graph {
    /// The node with this id: a binary search, then a scan in case the ids do not ascend.
    pub fn node(&self, id: NodeId) -> Option<&Node> {
        match self.nodes.binary_search_by_key(&id, |node| node.id) {
            Ok(place) => self.nodes.get(place),
            Err(_) => self.nodes.iter().find(|node| node.id == id),
        }
    }

    /// Every edge, leaving out empty slots and nested graphs.
    pub fn edges(&self) -> impl Iterator<Item = Edge<'_>> {
        self.nodes.iter().flat_map(Node::edges)
    }
}

/// One operation in a graph.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Node {
    /// Its number, which it keeps from phase to phase.
    pub id: NodeId,
    /// Its kind.
    pub class: Arc<NodeClass>,
    /// Whether control flows into it from another node.
    pub has_predecessor: bool,
    /// Its properties.
    pub properties: Properties,
    /// The nodes that feed it: a list of slots for each of `class.inputs`. A port that is not a
    /// list has exactly one slot. A slot may hold [`NO_NODE`], and keeps its place if it does.
    pub inputs: Vec<Vec<NodeId>>,
    /// The nodes to which control flows next: likewise, a list for each of `class.successors`.
    pub successors: Vec<Vec<NodeId>>,
}

impl Node {
    /// A node with no properties, and every port empty.
    pub fn new(id: NodeId, class: Arc<NodeClass>) -> Self {
        let empty = |port: &Port| if port.is_list { Vec::new() } else { vec![NO_NODE] };
        Self {
            id,
            has_predecessor: false,
            properties: Properties::new(),
            inputs: class.inputs.iter().map(empty).collect(),
            successors: class.successors.iter().map(empty).collect(),
            class,
        }
    }

    /// The edges that this node declares: its inputs, then its successors.
    pub fn edges(&self) -> impl Iterator<Item = Edge<'_>> {
        let inputs = self.edges_of(EdgeKind::Input, &self.class.inputs, &self.inputs);
        inputs.chain(self.edges_of(EdgeKind::Successor, &self.class.successors, &self.successors))
    }

    fn edges_of<'a>(
        &self,
        kind: EdgeKind,
        ports: &'a [Port],
        slots: &'a [Vec<NodeId>],
    ) -> impl Iterator<Item = Edge<'a>> + use<'a> {
        let id = self.id;
        ports.iter().zip(slots).flat_map(move |(port, slots)| {
            let filled = slots.iter().enumerate().filter(|&(_, &other)| other >= 0);
            filled.map(move |(index, &other)| match kind {
                EdgeKind::Input => Edge { from: other, to: id, kind, port, index },
                EdgeKind::Successor => Edge { from: id, to: other, kind, port, index },
            })
        })
    }
}

/// Which end of an edge declares it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum EdgeKind {
    /// `from` feeds `to`, whose port it is.
    Input,
    /// Control flows to `to` out of `from`, whose port it is.
    Successor,
}

/// A filled slot of a port, pointing the way that data or control flows.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Edge<'a> {
    /// Where the value or control comes from.
    pub from: NodeId,
    /// Where it goes.
    pub to: NodeId,
    /// Whether it is an input or a successor.
    pub kind: EdgeKind,
    /// The port that holds it.
    pub port: &'a Port,
    /// Its place in the port, counting empty slots.
    pub index: usize,
}

/// A basic block.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Block {
    /// Its number.
    pub id: i32,
    /// Its nodes. Real dumps have [`NO_NODE`] among them.
    pub nodes: Vec<NodeId>,
    /// The blocks that follow it.
    pub successors: Vec<i32>,
}
