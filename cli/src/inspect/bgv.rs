//! The graphs of a BGV dump.

use std::io::Read;

use anyhow::Result;
use pipbag::bgv::{Reader, Record, Version};
use serde_json::json;

use crate::output::{Cell, Column, Output, message, style};

struct Summary {
    version: Version,
    index: usize,
    title: String,
    nodes: usize,
    edges: usize,
    blocks: usize,
}

pub fn print(file: impl Read, out: &mut Output) -> Result<()> {
    if out.is_json() {
        return each_graph(file, |Summary { version, index, title, nodes, edges, blocks }| {
            Ok(out.json(&json!({
                "index": index, "title": title, "nodes": nodes, "edges": edges, "blocks": blocks,
                "version": version.to_string(),
            }))?)
        });
    }
    let numbers = ["index", "version", "nodes", "edges", "blocks"].map(Column::right);
    let mut table = out.table(numbers.into_iter().chain([Column::left("title")]));
    each_graph(file, |Summary { version, index, title, nodes, edges, blocks }| {
        let start = [Cell::styled(style::ID, index), version.into()];
        let counts = [nodes, edges, blocks].map(Cell::from);
        Ok(table.row(start.into_iter().chain(counts).chain([title.into()]))?)
    })?;
    Ok(table.finish()?)
}

fn each_graph(file: impl Read, mut visit: impl FnMut(Summary) -> Result<()>) -> Result<()> {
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
                let (nodes, blocks) = (graph.nodes.len(), graph.blocks.len());
                let edges = graph.edges().count();
                visit(Summary { version, index, title, nodes, edges, blocks })?;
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
