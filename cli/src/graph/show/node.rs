//! A node with its surroundings.

use anyhow::Result;
use pipbag::bgv::Position;
use pipbag::graphs::GraphInfo;
use pipbag::graphs::analysis::{Address, Json, Link, NodeDetails, label};
use serde_json::{Value, json};

use super::{by_name, nested, section};
use crate::graph::rows;
use crate::output::Output;

pub fn print(
    address: &Address,
    info: &GraphInfo,
    node: &NodeDetails<'_>,
    out: &mut Output,
) -> Result<()> {
    let nested = node.nested.iter().map(|inner| nested(address, inner));
    if out.is_json() {
        let place =
            json!({"dump": info.dump(), "index": info.index(), "address": address.to_string()});
        let more = json!({
            "block": node.block,
            "properties": Json(&node.node.properties),
            "inputs": links_json(&node.inputs),
            "users": links_json(&node.users),
            "predecessors": links_json(&node.predecessors),
            "successors": links_json(&node.successors),
            "source": node.source.iter().copied().map(Json).collect::<Vec<_>>(),
            "nested": Value::from_iter(nested.map(|(address, _)| address)),
        });
        return Ok(out.json(&rows::joined(rows::joined(place, rows::node_json(node.node)), more))?);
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
    Ok(section(out, "Nested graphs", nested)?)
}

fn link(link: &Link<'_>) -> (String, String) {
    let name = link.node.map_or_else(|| "(not in the graph)".to_owned(), label);
    (link.slot.to_string(), format!("{} {name}", link.id))
}

fn links_json(links: &[Link<'_>]) -> Value {
    let object = |link: &Link<'_>| {
        json!({
            "port": &*link.slot.port.name,
            "index": link.slot.index,
            "type": link.slot.input_type(),
            "id": link.id,
            "label": link.node.map(label),
        })
    };
    links.iter().map(object).collect()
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
