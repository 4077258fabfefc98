//! Dumps, graphs and nodes as the rows that several commands print.

use std::fmt::Display;

use anyhow::Result;
use pipbag::bgv::Node;
use pipbag::graphs::analysis::label;
use pipbag::graphs::{self, Dump, GraphInfo};
use serde_json::{Value, json};

use crate::output::{Cell, Column, Output, message, style};

pub fn dump_json(dump: &Dump) -> Value {
    let damage = dump.damage.as_ref().map(|d| json!({"offset": d.offset, "cause": d.cause}));
    json!({
        "dump": dump.name,
        "version": dump.version,
        "graphs": dump.graphs,
        "nodes": dump.nodes,
        "edges": dump.edges,
        "bytes": dump.file_bytes,
        "sha256": dump.sha256,
        "damage": damage,
    })
}

pub fn graph_json(graph: &GraphInfo) -> Value {
    json!({
        "dump": graph.dump(),
        "index": graph.index(),
        "title": graph.title(),
        "nodes": graph.nodes(),
        "edges": graph.edges(),
        "blocks": graph.blocks(),
        "method": graph.method(),
        "phase": graph.phase(),
    })
}

pub fn node_json(node: &Node) -> Value {
    json!({"id": node.id, "class": &*node.class.name, "label": label(node)})
}

/// The keys of one object followed by those of another.
pub fn joined(mut first: Value, second: Value) -> Value {
    if let (Some(first), Value::Object(second)) = (first.as_object_mut(), second) {
        first.extend(second);
    }
    first
}

/// Where in its compilation a graph was dumped: the inner groups, and the phase without packages.
pub fn moment(graph: &GraphInfo) -> String {
    let inner = graph.groups().into_iter().skip(1).map(|group| format!("{}/", group.label));
    inner.chain([graph.phase()]).collect()
}

/// The title less compilation id and packages. As a table's last column it is never cut short,
/// since the ends of method and phase names are what tells them apart.
pub fn short_title(graph: &GraphInfo) -> String {
    match graph.method() {
        "" => moment(graph),
        method => format!("{method}/{}", moment(graph)),
    }
}

pub fn address(address: impl Display) -> Cell {
    Cell::styled(style::NAME, address)
}

/// Prints a row for each graph, and returns how many there were.
pub fn print_graphs(
    graphs: impl Iterator<Item = graphs::Result<GraphInfo>>,
    out: &mut Output,
) -> Result<u64> {
    let mut printed = 0;
    let graphs = graphs.inspect(|_| printed += 1);
    if out.is_json() {
        for graph in graphs {
            out.json(&graph_json(&graph?))?;
        }
        return Ok(printed);
    }
    let numbers = ["nodes", "edges", "blocks"].map(Column::right);
    let columns = [Column::left("graph")].into_iter().chain(numbers).chain([Column::left("title")]);
    let mut table = out.table(columns);
    for graph in graphs {
        let graph = graph?;
        let [nodes, edges, blocks] = [graph.nodes(), graph.edges(), graph.blocks()].map(Cell::from);
        table.row([address(&graph), nodes, edges, blocks, short_title(&graph).into()])?;
    }
    table.finish()?;
    Ok(printed)
}

pub fn warn_if_damaged(dump: &Dump) {
    if let Some(damage) = &dump.damage {
        message::warning(format_args!("{} was cut short: {damage}", dump.name));
    }
}
