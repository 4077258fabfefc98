//! Graphs to look at.

use std::sync::Arc;

use pipbag::bgv::{Graph, Node, NodeClass, NodeId, Port, Record};
use pipbag::graphs::sample::Sample;

pub const FIB_PARSED: usize = 0;
pub const FIB_CANONICAL: usize = 1;
pub const SUM_PARSED: usize = 8;
pub const SUM_INLINED: usize = 10;
pub const SUM_SCHEDULED: usize = 15;

/// A graph of the baseline sample.
pub fn sample(index: usize) -> Graph {
    let records = Sample::Baseline.records().into_iter();
    let mut graphs = records.filter_map(|record| match record {
        Record::Graph(_, graph) => Some(graph),
        _ => None,
    });
    graphs.nth(index).unwrap()
}

/// A node of a class of its own, with the given lists of inputs and successors.
pub fn node(
    id: NodeId,
    class: &str,
    template: &str,
    inputs: &[(&str, &[NodeId])],
    successors: &[(&str, &[NodeId])],
) -> Node {
    let port = |&(name, _): &(&str, _)| Port { name: name.into(), is_list: true, input_type: None };
    let slots = |ports: &[(&str, &[NodeId])]| ports.iter().map(|(_, ids)| ids.to_vec()).collect();
    let class = NodeClass {
        name: class.into(),
        name_template: template.into(),
        inputs: inputs.iter().map(port).collect(),
        successors: successors.iter().map(port).collect(),
    };
    Node { inputs: slots(inputs), successors: slots(successors), ..Node::new(id, Arc::new(class)) }
}

pub fn graph(nodes: impl IntoIterator<Item = Node>) -> Graph {
    Graph { nodes: nodes.into_iter().collect(), ..Graph::default() }
}

pub fn node_mut(graph: &mut Graph, id: NodeId) -> &mut Node {
    graph.nodes.iter_mut().find(|node| node.id == id).unwrap()
}

/// The same graph with other ids, as after the compiler has compacted it.
pub fn renumbered(graph: &Graph, new_id: impl Fn(NodeId) -> NodeId) -> Graph {
    let mut graph = graph.clone();
    for node in &mut graph.nodes {
        let slots = node.inputs.iter_mut().chain(&mut node.successors).flatten();
        slots.chain([&mut node.id]).filter(|id| **id >= 0).for_each(|id| *id = new_id(*id));
    }
    graph.nodes.sort_by_key(|node| node.id);
    graph
}

pub fn ids(nodes: &[&Node]) -> Vec<NodeId> {
    nodes.iter().map(|node| node.id).collect()
}
