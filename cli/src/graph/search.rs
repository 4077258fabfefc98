//! `pipbag graph search`.

use anyhow::Result;
use pipbag::graphs::analysis::label;
use pipbag::graphs::{self, Archive, GraphInfo, NodeFilter};
use pipbag_json::graphs::{FoundNode, Graph};
use pipbag_json::records::Count;

use super::filters::Filters;
use super::rows;
use crate::failure::Failure;
use crate::output::{Column, Output, examples, message};
use crate::session::{At, Session};

/// Find graphs in all dumps by method, phase, node class, call, inlined method or size
///
/// A graph must pass every filter, and a filter may be given more than once. Packages and
/// parameters can be left out of a name.
#[derive(Debug, clap::Args)]
#[command(after_help = examples(&[
    "pipbag graph search --class NewInstanceNode --phase 'After high tier'",
    "pipbag graph search --calls Fib.twice --nodes",
    "pipbag graph search --regex --class '.*(Load|Store)Field.*' --min-nodes 25",
    "pipbag graph search --fuzzy --phase CanonicaliserPhase --count",
]))]
pub struct Search {
    /// Print the nodes that match --class, --calls or --source, instead of their graphs
    #[arg(long)]
    nodes: bool,

    /// Print only how many graphs match
    #[arg(long, conflicts_with = "nodes")]
    count: bool,

    /// Stop after this many graphs
    #[arg(short = 'n', long, value_name = "N")]
    limit: Option<usize>,

    #[command(flatten)]
    at: At,

    #[command(flatten)]
    filters: Filters,

    /// Has a node of this class, by simple or full name: InvokeNode
    #[arg(long, value_name = "NAME")]
    class: Vec<String>,

    /// Calls this method
    #[arg(long, value_name = "NAME")]
    calls: Vec<String>,

    /// Holds code from this method, inlined or not
    #[arg(long, value_name = "NAME")]
    source: Vec<String>,

    /// Has at least this many nodes
    #[arg(long, value_name = "N")]
    min_nodes: Option<u32>,

    /// Has at most this many nodes
    #[arg(long, value_name = "N")]
    max_nodes: Option<u32>,
}

impl Search {
    pub fn run(self, session: &Session, out: &mut Output) -> Result<()> {
        let search = self.search()?;
        let archive = super::open(session, &self.at)?;
        self.filters.exact_dumps().iter().try_for_each(|name| archive.dump(name).map(drop))?;
        let mut graphs = archive.search(&search)?.take(self.limit.unwrap_or(usize::MAX));
        if self.count {
            let count = graphs.try_fold(0_u64, |count, graph| graph.map(|_| count + 1))?;
            return Ok(out.outcome(&Count::from(count), &count.to_string())?);
        }
        let printed = match self.nodes {
            true => print_nodes(&archive, graphs, &search.node_filter()?, out)?,
            false => rows::print_graphs(graphs, out)?,
        };
        if printed == 0 && self.limit != Some(0) {
            let advice = "; names must match in full, unless --prefix, --regex or --fuzzy is given";
            let advice = if self.filters.is_exact() { advice } else { "" };
            message::note(format_args!("no graph matches{advice}"));
        }
        Ok(())
    }

    fn search(&self) -> Result<graphs::Search, Failure> {
        let mut search = self.filters.search();
        search = self.filters.patterns(&self.class).fold(search, graphs::Search::class);
        search = self.filters.patterns(&self.calls).fold(search, graphs::Search::calls);
        search = self.filters.patterns(&self.source).fold(search, graphs::Search::source);
        match (self.min_nodes, self.max_nodes) {
            (None, None) => Ok(search),
            (Some(min), Some(max)) if min > max => {
                Err(Failure::usage("--min-nodes is above --max-nodes"))
            }
            (min, max) => Ok(search.nodes(min.unwrap_or(0)..=max.unwrap_or(u32::MAX))),
        }
    }
}

/// Prints a row for each matching node, and returns how many graphs there were.
fn print_nodes(
    archive: &Archive,
    graphs: impl Iterator<Item = graphs::Result<GraphInfo>>,
    filter: &NodeFilter,
    out: &mut Output,
) -> Result<u64> {
    let mut printed = 0;
    let found = graphs.inspect(|_| printed += 1).map(|info| -> graphs::Result<_> {
        let info = info?;
        let nodes = archive.load(&info)?.nodes.into_iter();
        Ok((info, nodes.filter(|node| filter.matches(node))))
    });
    if out.is_json() {
        for found in found {
            let (info, mut nodes) = found?;
            let graph = Graph::from(&info);
            nodes.try_for_each(|node| out.json(&FoundNode::new(&graph, &node)))?;
        }
        return Ok(printed);
    }
    let mut table = out.table(["node", "label", "title"].map(Column::left));
    for found in found {
        let (info, nodes) = found?;
        for node in nodes {
            let address = rows::address(format_args!("{info}:{}", node.id));
            table.row([address, label(&node).into(), rows::short_title(&info).into()])?;
        }
    }
    table.finish()?;
    Ok(printed)
}
