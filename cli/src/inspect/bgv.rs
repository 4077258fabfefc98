//! The graphs of a BGV dump.

use std::io::Read;

use anyhow::Result;
use pipbag::bgv::{Graph, Reader, Record, Version};
use pipbag_json::files::BgvGraph;

use crate::output::{Cell, Column, Output, message, style};

/// A graph, and where in the file it is.
struct Found {
    version: Version,
    index: usize,
    title: String,
    graph: Graph,
}

pub fn print(file: impl Read, out: &mut Output) -> Result<()> {
    if out.is_json() {
        return each_graph(file, |Found { version, index, title, graph }| {
            Ok(out.json(&BgvGraph::new(index, &title, &graph, version))?)
        });
    }
    let numbers = ["index", "version", "nodes", "edges", "blocks"].map(Column::right);
    let mut table = out.table(numbers.into_iter().chain([Column::left("title")]));
    each_graph(file, |Found { version, index, title, graph }| {
        let start = [Cell::styled(style::ID, index), version.into()];
        let counts = [graph.nodes.len(), graph.edges().count(), graph.blocks.len()].map(Cell::from);
        Ok(table.row(start.into_iter().chain(counts).chain([title.into()]))?)
    })?;
    Ok(table.finish()?)
}

fn each_graph(file: impl Read, mut visit: impl FnMut(Found) -> Result<()>) -> Result<()> {
    let mut version = Version::NEWEST;
    let mut groups = Vec::new();
    let mut index = 0;
    for record in Reader::new(file) {
        match record? {
            Record::Header(next) => (version, groups) = (next, Vec::new()),
            Record::BeginGroup(group) => groups.push(format!("{}/", group.label())),
            Record::EndGroup => _ = groups.pop(),
            Record::Graph(title, graph) => {
                let title = format!("{}{title}", groups.concat());
                visit(Found { version, index, title, graph })?;
                index += 1;
            }
            _ => {}
        }
    }
    if index == 0 {
        message::note(format_args!("this dump of version {version} holds no graphs"));
    }
    Ok(())
}
