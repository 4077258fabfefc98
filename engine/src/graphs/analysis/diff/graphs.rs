//! The difference between two graphs.

use foldhash::{HashMap, HashSet};

use super::{Diff, PropertyChange};
use crate::bgv::{Edge, Graph, Node, NodeId};

impl Diff {
    /// The nodes and edges that differ between `old` and `new`.
    pub fn between<'a>(&self, old: &'a Graph, new: &'a Graph) -> GraphDiff<'a> {
        let pairs = self.matching.pair(old, new);
        let new_ids: HashMap<_, _> = pairs.iter().map(|(old, new)| (old.id, new.id)).collect();
        let kept: HashSet<_> = new_ids.values().copied().collect();
        let renumber = |edge: &Edge<'a>| {
            Some(identity(edge, *new_ids.get(&edge.from)?, *new_ids.get(&edge.to)?))
        };
        let as_is = |edge: &Edge<'a>| identity(edge, edge.from, edge.to);
        let old_edges: HashSet<_> = old.edges().filter_map(|edge| renumber(&edge)).collect();
        let new_edges: HashSet<_> = new.edges().map(|edge| as_is(&edge)).collect();
        let is_kept = |edge: &Edge<'a>| renumber(edge).is_some_and(|e| new_edges.contains(&e));

        let changed = pairs.into_iter().filter_map(|(old, new)| {
            let properties = self.property_changes(&old.properties, &new.properties);
            (!properties.is_empty()).then_some(NodeChange { old, new, properties })
        });
        GraphDiff {
            old,
            new,
            added: new.nodes.iter().filter(|node| !kept.contains(&node.id)).collect(),
            removed: old.nodes.iter().filter(|node| !new_ids.contains_key(&node.id)).collect(),
            changed: changed.collect(),
            added_edges: attached(new).filter(|edge| !old_edges.contains(&as_is(edge))).collect(),
            removed_edges: attached(old).filter(|edge| !is_kept(edge)).collect(),
            new_ids,
        }
    }
}

/// What makes two edges the same, given the ids of their ends.
fn identity<'a>(edge: &Edge<'a>, from: NodeId, to: NodeId) -> impl Eq + std::hash::Hash + use<'a> {
    (from, to, edge.kind, &*edge.port.name, edge.index)
}

/// The edges that have a node at both ends. A dangling one has nothing to be matched by.
fn attached(graph: &Graph) -> impl Iterator<Item = Edge<'_>> {
    let ids: HashSet<_> = graph.nodes.iter().map(|node| node.id).collect();
    graph.edges().filter(move |edge| ids.contains(&edge.from) && ids.contains(&edge.to))
}

/// The nodes and edges that differ between two graphs, in the order of the graphs.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct GraphDiff<'a> {
    /// The graph before.
    pub old: &'a Graph,
    /// The graph after.
    pub new: &'a Graph,
    /// Nodes that only the new graph has.
    pub added: Vec<&'a Node>,
    /// Nodes that only the old graph has.
    pub removed: Vec<&'a Node>,
    /// Nodes of both graphs whose properties differ.
    pub changed: Vec<NodeChange<'a>>,
    /// Edges that only the new graph has, with its ids.
    pub added_edges: Vec<Edge<'a>>,
    /// Edges that only the old graph has, with its ids.
    pub removed_edges: Vec<Edge<'a>>,
    new_ids: HashMap<NodeId, NodeId>,
}

impl GraphDiff<'_> {
    /// Whether the graphs are the same.
    pub fn is_empty(&self) -> bool {
        self.counts() == DiffCounts::default()
    }

    /// How many differences there are of each kind.
    pub fn counts(&self) -> DiffCounts {
        DiffCounts {
            added: self.added.len(),
            removed: self.removed.len(),
            changed: self.changed.len(),
            added_edges: self.added_edges.len(),
            removed_edges: self.removed_edges.len(),
        }
    }

    /// The id in the new graph of the node that had `old_id`, unless it was removed.
    pub fn new_id(&self, old_id: NodeId) -> Option<NodeId> {
        self.new_ids.get(&old_id).copied()
    }
}

/// A node whose properties differ between two graphs.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct NodeChange<'a> {
    /// The node in the old graph.
    pub old: &'a Node,
    /// The node in the new graph.
    pub new: &'a Node,
    /// The differences, by name.
    pub properties: Vec<PropertyChange>,
}

/// The size of a [`GraphDiff`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct DiffCounts {
    /// Nodes added.
    pub added: usize,
    /// Nodes removed.
    pub removed: usize,
    /// Nodes whose properties changed.
    pub changed: usize,
    /// Edges added.
    pub added_edges: usize,
    /// Edges removed.
    pub removed_edges: usize,
}
