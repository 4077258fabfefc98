//! A graph in a few numbers.

use anyhow::Result;
use pipbag::bgv::Graph;
use pipbag::graphs::GraphInfo;
use pipbag::graphs::analysis::{Address, Summary, label};
use pipbag_json::graphs::{GraphDetails, Node};

use super::{by_name, nested, section};
use crate::output::Output;

pub fn print(
    address: &Address,
    info: &GraphInfo,
    graph: &Graph,
    with_nodes: bool,
    out: &mut Output,
) -> Result<()> {
    let nodes = if with_nodes { &graph.nodes[..] } else { &[] };
    if out.is_json() {
        out.json(&GraphDetails::new(address, info, graph))?;
        return nodes.iter().try_for_each(|node| Ok(out.json(&Node::from(node))?));
    }

    let summary = Summary::of(graph);
    let nested = summary.nested.iter().map(|inner| nested(address, inner));
    let sizes = [("nodes", summary.nodes), ("edges", summary.edges), ("blocks", summary.blocks)];
    let counts = sizes.into_iter().chain(summary.features.named());
    let title = if address.nested.is_empty() { "title" } else { "within" };
    let facts = [("graph", address.to_string()), (title, info.title())].into_iter();
    out.pairs(&facts.chain(counts.map(|(name, n)| (name, n.to_string()))).collect::<Vec<_>>())?;
    let classes = summary.classes.iter().map(|(class, n)| (class.to_string(), n.to_string()));
    section(out, "Classes", classes)?;
    section(out, "Properties", by_name(&graph.properties))?;
    section(out, "Nested graphs", nested)?;
    Ok(section(out, "Nodes", nodes.iter().map(|node| (node.id.to_string(), label(node))))?)
}
