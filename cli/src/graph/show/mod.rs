//! `pipbag graph show`.

mod dump;
mod graph;
mod node;

use std::collections::BTreeMap;
use std::io::{self, Write};

use anyhow::Result;
use pipbag::bgv::Properties;
use pipbag::graphs::analysis::{Address, Nested, NodeDetails, excerpt};

use crate::output::style::{HEADING, paint};
use crate::output::{Output, examples, text};
use crate::session::{At, Session};

/// One very long name should not push every other value out of sight.
const MAX_ALIGNED: usize = 80;

/// Where a property is cut off. `--json` and `export` give it whole.
const MAX_VALUE_BYTES: usize = 1 << 16;

/// Describe a dump, a graph or a node
#[derive(Debug, clap::Args)]
#[command(after_help = examples(&[
    "pipbag graph show fib.bgv",
    "pipbag graph show fib.bgv:last --nodes",
    "pipbag graph show fib.bgv:0:12",
]))]
pub struct Show {
    /// DUMP, DUMP:INDEX or DUMP:INDEX:ID
    address: String,

    /// For a graph, list its nodes too
    #[arg(long)]
    nodes: bool,

    /// For a dump, print the properties of its groups too. One without graphs always has them
    #[arg(long)]
    properties: bool,

    #[command(flatten)]
    at: At,
}

impl Show {
    pub fn run(self, session: &Session, out: &mut Output) -> Result<()> {
        let archive = super::open(session, &self.at)?;
        let address = Address::resolve(&archive, &self.address)?;
        if address.index.is_none() {
            let with_properties = self.properties || address.dump.graphs == 0;
            return dump::print(&archive, &address.dump, with_properties, out);
        }
        let (info, loaded) = (address.info(&archive)?, address.load(&archive)?);
        match address.node {
            Some(id) => node::print(&address, &info, &NodeDetails::of(&loaded, id)?, out),
            None => graph::print(&address, &info, &loaded, self.nodes, out),
        }
    }
}

/// Prints a heading and indented pairs under it, or nothing if there are no pairs.
fn section(
    out: &mut Output,
    heading: &str,
    pairs: impl IntoIterator<Item = (String, String)>,
) -> io::Result<()> {
    let pairs: Vec<_> =
        pairs.into_iter().map(|(name, value)| (text::safe(name).to_string(), value)).collect();
    let Some(widest) = pairs.iter().map(|(name, _)| text::width(name)).max() else { return Ok(()) };
    writeln!(out, "\n{}", paint(HEADING, heading))?;
    pairs.iter().try_for_each(|(name, value)| {
        let gap = if value.is_empty() {
            0
        } else {
            widest.min(MAX_ALIGNED).saturating_sub(text::width(name)) + 2
        };
        writeln!(out, "  {name}{:gap$}{}", "", text::safe(value))
    })
}

fn by_name(properties: &Properties) -> BTreeMap<String, String> {
    properties
        .iter()
        .map(|(name, value)| (name.to_string(), excerpt(value, MAX_VALUE_BYTES)))
        .collect()
}

/// The address and the size of a graph nested in the one at `address`.
fn nested(address: &Address, nested: &Nested<'_>) -> (String, String) {
    let size = text::count(nested.graph.nodes.len() as u64, "node");
    (address.of_nested(nested).to_string(), size)
}
