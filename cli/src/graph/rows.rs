//! Dumps, graphs and nodes as the rows that several commands print.

use std::fmt::Display;

use anyhow::Result;
use pipbag::graphs::{self, Dump, GraphInfo};
use pipbag_json::graphs::{Graph, moment};

use crate::output::{Cell, Column, Output, message, style};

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
            out.json(&Graph::from(&graph?))?;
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
