//! One dump, graph or node in full.

use std::collections::HashMap;

use pipbag::bgv::{self, NodeId, Position, Properties};
use pipbag::graphs::analysis::{self, Address, Nested, Summary, label};
use pipbag::graphs::{self, GraphInfo, GroupInfo};
use serde::Serialize;
use serde_json::Value as Json;

use super::listed::{Dump, Graph, Node};
use super::part::Part;
use crate::Text;

/// A dump with its groups.
#[derive(Debug, Serialize)]
pub struct DumpDetails<'a> {
    #[serde(flatten)]
    dump: Dump<'a>,
    properties: Part<'a, Properties>,
    groups: Vec<Group<'a>>,
}

impl<'a> DumpDetails<'a> {
    /// `document` holds the properties of the whole dump.
    pub fn new(dump: &'a graphs::Dump, document: &'a Properties, groups: Vec<Group<'a>>) -> Self {
        Self { dump: dump.into(), properties: Part(document), groups }
    }
}

/// A group of a dump.
#[derive(Debug, Serialize)]
pub struct Group<'a> {
    number: u32,
    parent: Option<u32>,
    label: &'a str,
    graphs: Option<[u32; 2]>,
    properties: Option<Part<'a, Properties>>,
}

impl<'a> Group<'a> {
    /// `graphs` are the indexes of the first and the last graph within it, if it has any.
    pub fn new(
        group: &'a GroupInfo,
        graphs: Option<[u32; 2]>,
        properties: Option<&'a Properties>,
    ) -> Self {
        let GroupInfo { number, parent, ref label, .. } = *group;
        Self { number, parent, label, graphs, properties: properties.map(Part) }
    }
}

/// A graph in a few numbers.
#[derive(Debug, Serialize)]
pub struct GraphDetails<'a> {
    #[serde(flatten)]
    graph: Graph<'a>,
    address: Text<&'a Address>,
    features: Json,
    classes: Json,
    nested: Vec<Text<Address>>,
    properties: Part<'a, Properties>,
}

impl<'a> GraphDetails<'a> {
    /// `graph` is at `address`. It is the one that `info` lists, or is nested in that.
    pub fn new(address: &'a Address, info: &'a GraphInfo, graph: &'a bgv::Graph) -> Self {
        let summary = Summary::of(graph);
        let mut listed = Graph::from(info);
        (listed.nodes, listed.edges, listed.blocks) =
            (summary.nodes, summary.edges, summary.blocks);
        Self {
            graph: listed,
            address: Text(address),
            features: summary.features.named().collect(),
            classes: summary.classes.iter().copied().collect(),
            nested: addresses(address, &summary.nested),
            properties: Part(&graph.properties),
        }
    }
}

/// A node with its surroundings.
#[derive(Debug, Serialize)]
pub struct NodeDetails<'a> {
    dump: &'a str,
    index: u32,
    address: Text<&'a Address>,
    #[serde(flatten)]
    node: Node<'a>,
    block: Option<i32>,
    properties: Part<'a, Properties>,
    inputs: Vec<Link<'a>>,
    users: Vec<Link<'a>>,
    predecessors: Vec<Link<'a>>,
    successors: Vec<Link<'a>>,
    source: Vec<Part<'a, Position>>,
    nested: Vec<Text<Address>>,
}

impl<'a> NodeDetails<'a> {
    /// `node` is at `address`, within the graph that `info` lists.
    pub fn new(
        address: &'a Address,
        info: &'a GraphInfo,
        node: &analysis::NodeDetails<'a>,
    ) -> Self {
        let mut labels = HashMap::new();
        let mut links = |links: &[analysis::Link<'a>]| {
            links.iter().map(|link| Link::new(link, &mut labels)).collect()
        };
        Self {
            dump: info.dump(),
            index: info.index(),
            address: Text(address),
            node: node.node.into(),
            block: node.block,
            properties: Part(&node.node.properties),
            inputs: links(&node.inputs),
            users: links(&node.users),
            predecessors: links(&node.predecessors),
            successors: links(&node.successors),
            source: node.source.iter().copied().map(Part).collect(),
            nested: addresses(address, &node.nested),
        }
    }
}

#[derive(Debug, Serialize)]
struct Link<'a> {
    port: &'a str,
    index: usize,
    r#type: Option<&'a str>,
    id: NodeId,
    label: Option<String>,
}

impl<'a> Link<'a> {
    /// A label costs as much as its node has inputs, and every link may lead to the same node.
    fn new(link: &analysis::Link<'a>, labels: &mut HashMap<NodeId, String>) -> Self {
        let label = |node| labels.entry(link.id).or_insert_with(|| label(node)).clone();
        Self {
            port: &link.slot.port.name,
            index: link.slot.index,
            r#type: link.slot.input_type(),
            id: link.id,
            label: link.node.map(label),
        }
    }
}

fn addresses(outer: &Address, nested: &[Nested<'_>]) -> Vec<Text<Address>> {
    nested.iter().map(|inner| Text(outer.of_nested(inner))).collect()
}
