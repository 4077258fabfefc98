//! What changed between two graphs, in a phase, or for one node.

use pipbag::bgv::{self, Edge, NodeId};
use pipbag::graphs::analysis::{self, GraphDiff, NodeEventKind};
use serde::Serialize;

use super::listed::{Graph, Node};
use super::part::Part;

/// A node or an edge in which two graphs differ.
#[derive(Debug, Serialize)]
pub struct Difference<'a> {
    change: &'static str,
    #[serde(flatten)]
    subject: Subject<'a>,
}

#[derive(Debug, Serialize)]
#[serde(untagged)]
enum Subject<'a> {
    Node { node: Node<'a> },
    ChangedNode { node: Node<'a>, old_id: NodeId, properties: Vec<PropertyChange<'a>> },
    Edge { edge: Part<'a, Edge<'a>> },
}

impl<'a> Difference<'a> {
    /// The nodes that were removed, added and changed, and then the edges.
    pub fn all(diff: &'a GraphDiff<'a>) -> impl Iterator<Item = Self> {
        let nodes = |change, nodes: &'a [&'a bgv::Node]| {
            nodes.iter().map(move |&it| Self { change, subject: Subject::Node { node: it.into() } })
        };
        let edges = |change, edges: &'a [Edge<'a>]| {
            edges.iter().map(move |it| Self { change, subject: Subject::Edge { edge: Part(it) } })
        };
        let changed = diff.changed.iter().map(|change| Self {
            change: "changed",
            subject: Subject::ChangedNode {
                node: change.new.into(),
                old_id: change.old.id,
                properties: property_changes(&change.properties),
            },
        });
        nodes("removed", &diff.removed)
            .chain(nodes("added", &diff.added))
            .chain(changed)
            .chain(edges("removed", &diff.removed_edges))
            .chain(edges("added", &diff.added_edges))
    }
}

#[derive(Debug, Serialize)]
struct PropertyChange<'a> {
    name: &'a str,
    old: Option<Part<'a, bgv::Value>>,
    new: Option<Part<'a, bgv::Value>>,
}

fn property_changes(changes: &[analysis::PropertyChange]) -> Vec<PropertyChange<'_>> {
    let changes = changes.iter().map(|change| PropertyChange {
        name: &change.name,
        old: change.old.as_ref().map(Part),
        new: change.new.as_ref().map(Part),
    });
    changes.collect()
}

/// A graph, and how much has changed since an earlier one.
#[derive(Debug, Serialize)]
pub struct PhaseChange<'a> {
    #[serde(flatten)]
    graph: Graph<'a>,
    since: u32,
    added: usize,
    removed: usize,
    changed: usize,
    added_edges: usize,
    removed_edges: usize,
}

impl<'a> From<&'a analysis::PhaseChange> for PhaseChange<'a> {
    fn from(analysis::PhaseChange { old, new, counts, .. }: &'a analysis::PhaseChange) -> Self {
        Self {
            graph: new.into(),
            since: old.index(),
            added: counts.added,
            removed: counts.removed,
            changed: counts.changed,
            added_edges: counts.added_edges,
            removed_edges: counts.removed_edges,
        }
    }
}

/// Something that happened to a node, and the first graph that shows it.
#[derive(Debug, Serialize)]
pub struct NodeEvent<'a> {
    #[serde(flatten)]
    graph: Graph<'a>,
    event: &'static str,
    node: Node<'a>,
    #[serde(flatten)]
    detail: Option<Detail<'a>>,
}

#[derive(Debug, Serialize)]
#[serde(rename_all = "snake_case")]
enum Detail<'a> {
    OldId(NodeId),
    Properties(Vec<PropertyChange<'a>>),
    ReplacedBy(Option<Node<'a>>),
}

impl<'a> From<&'a analysis::NodeEvent> for NodeEvent<'a> {
    fn from(analysis::NodeEvent { graph, node, kind, .. }: &'a analysis::NodeEvent) -> Self {
        let detail = match kind {
            NodeEventKind::Renumbered(old) => Some(Detail::OldId(*old)),
            NodeEventKind::Changed(changes) => Some(Detail::Properties(property_changes(changes))),
            NodeEventKind::Vanished(by) => Some(Detail::ReplacedBy(by.as_ref().map(Node::from))),
            _ => None,
        };
        Self { graph: graph.into(), event: kind.name(), node: node.into(), detail }
    }
}
