//! Dumps, graphs and nodes in brief, as lists and larger objects hold them.

use pipbag::bgv::{self, NodeId};
use pipbag::graphs::analysis::label;
use pipbag::graphs::{self, GraphInfo};
use serde::Serialize;

/// An imported file.
#[derive(Debug, Serialize)]
pub struct Dump<'a> {
    dump: &'a str,
    version: &'a str,
    graphs: u32,
    nodes: u64,
    edges: u64,
    bytes: u64,
    sha256: &'a str,
    damage: Option<Damage<'a>>,
}

#[derive(Debug, Serialize)]
struct Damage<'a> {
    offset: u64,
    cause: &'a str,
}

impl<'a> From<&'a graphs::Dump> for Dump<'a> {
    fn from(dump: &'a graphs::Dump) -> Self {
        Self {
            dump: &dump.name,
            version: &dump.version,
            graphs: dump.graphs,
            nodes: dump.nodes,
            edges: dump.edges,
            bytes: dump.file_bytes,
            sha256: &dump.sha256,
            damage: dump.damage.as_ref().map(|it| Damage { offset: it.offset, cause: &it.cause }),
        }
    }
}

/// A graph's place and size.
#[derive(Debug, Serialize)]
pub struct Graph<'a> {
    dump: &'a str,
    index: u32,
    title: String,
    pub(super) nodes: usize,
    pub(super) edges: usize,
    pub(super) blocks: usize,
    method: &'a str,
    phase: String,
}

impl<'a> From<&'a GraphInfo> for Graph<'a> {
    fn from(graph: &'a GraphInfo) -> Self {
        Self {
            dump: graph.dump(),
            index: graph.index(),
            title: graph.title(),
            nodes: graph.nodes() as usize,
            edges: graph.edges() as usize,
            blocks: graph.blocks() as usize,
            method: graph.method(),
            phase: graph.phase(),
        }
    }
}

/// Where in its compilation a graph was dumped: the inner groups, and the phase without packages.
pub fn moment(graph: &GraphInfo) -> String {
    let inner = graph.groups().into_iter().skip(1).map(|group| format!("{}/", group.label));
    inner.chain([graph.phase()]).collect()
}

/// What a node is.
#[derive(Debug, Serialize)]
pub struct Node<'a> {
    id: NodeId,
    class: &'a str,
    label: String,
}

impl<'a> From<&'a bgv::Node> for Node<'a> {
    fn from(node: &'a bgv::Node) -> Self {
        Self { id: node.id, class: &node.class.name, label: label(node) }
    }
}

/// A node that a search found.
#[derive(Debug, Serialize)]
pub struct FoundNode<'a> {
    #[serde(flatten)]
    graph: &'a Graph<'a>,
    #[serde(flatten)]
    node: Node<'a>,
}

impl<'a> FoundNode<'a> {
    /// `graph` holds the node.
    pub fn new(graph: &'a Graph<'a>, node: &'a bgv::Node) -> Self {
        Self { graph, node: node.into() }
    }
}
