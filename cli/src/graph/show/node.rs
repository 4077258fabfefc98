//! A node with its surroundings.

use anyhow::Result;
use pipbag::bgv::Position;
use pipbag::graphs::GraphInfo;
use pipbag::graphs::analysis::{Address, Link, NodeDetails, label};
use pipbag_json::graphs as json;

use super::{by_name, nested, section};
use crate::output::Output;

pub fn print(
    address: &Address,
    info: &GraphInfo,
    node: &NodeDetails<'_>,
    out: &mut Output,
) -> Result<()> {
    if out.is_json() {
        return Ok(out.json(&json::NodeDetails::new(address, info, node))?);
    }

    let mut facts = vec![
        ("node", address.to_string()),
        ("label", node.label.clone()),
        ("class", node.node.class.name.to_string()),
        ("graph", info.title()),
    ];
    facts.extend(node.block.map(|block| ("block", format!("B{block}"))));
    out.pairs(&facts)?;
    for (heading, links) in [
        ("Inputs", &node.inputs),
        ("Users", &node.users),
        ("Predecessors", &node.predecessors),
        ("Successors", &node.successors),
    ] {
        section(out, heading, links.iter().map(link))?;
    }
    section(out, "Properties", by_name(&node.node.properties))?;
    section(out, "Source", node.source.iter().copied().map(frame))?;
    let nested = node.nested.iter().map(|inner| nested(address, inner));
    Ok(section(out, "Nested graphs", nested)?)
}

fn link(link: &Link<'_>) -> (String, String) {
    let name = link.node.map_or_else(|| "(not in the graph)".to_owned(), label);
    (link.slot.to_string(), format!("{} {name}", link.id))
}

fn frame(position: &Position) -> (String, String) {
    let places = position.locations.iter().map(|place| match place.line {
        ..0 => place.file.to_string(),
        line => format!("{}:{line}", place.file),
    });
    // Truffle gives a place in the guest language once for each node of the tree around it.
    let mut places: Vec<_> = places.collect();
    places.dedup();
    (position.to_string(), places.join(", "))
}
