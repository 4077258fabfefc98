//! `pipbag graph diff`.

mod graphs;
mod history;

use anyhow::Result;
use clap::ValueEnum;
use pipbag::graphs::Archive;
use pipbag::graphs::analysis::{self, Address, Matching, series};
use pipbag_json::graphs::moment;

use super::drawing::Drawing;
use crate::failure::Failure;
use crate::output::{Output, examples, progress};
use crate::session::{At, Session};

/// Show what changed between two graphs, in each phase, or for one node
///
/// Given two graphs, this lists the nodes and edges that differ, and given one, what its phase
/// changed. Given a dump, it lists the phases that changed anything. Given a node, it shows where
/// that appeared, changed and vanished.
///
/// Identity hashes, Graal's package names, source positions, frequencies and slight differences in
/// profiles are overlooked. In a picture, --radius draws only the neighbourhood of the changes.
#[derive(Debug, clap::Args)]
#[command(after_help = examples(&[
    "pipbag graph diff fib.bgv",
    "pipbag graph diff fib.bgv:0 fib.bgv:7",
    "pipbag graph diff fib.bgv:1 -o diff.svg",
    "pipbag graph diff fib.bgv:8:20",
    "pipbag graph diff fib.bgv:last --from main~1",
]))]
pub struct Diff {
    /// DUMP, DUMP:INDEX or DUMP:INDEX:ID
    address: String,

    /// The graph to compare it with
    other: Option<String>,

    /// Take the old graph from this revision
    #[arg(long, value_name = "REVISION")]
    from: Option<String>,

    #[command(flatten)]
    at: At,

    /// List the phases that changed anything in this graph's compilation
    #[arg(long, conflicts_with_all = ["other", "from"])]
    phases: bool,

    /// How to tell which node is which
    #[arg(long = "match", value_name = "HOW", default_value = "auto")]
    matching: How,

    /// Overlook nothing
    #[arg(long)]
    exact: bool,

    /// Overlook these properties too
    #[arg(long, value_name = "NAME,...", value_delimiter = ',')]
    ignore: Vec<String>,

    #[command(flatten)]
    drawing: Drawing,
}

#[derive(Clone, Copy, Debug, ValueEnum)]
enum How {
    /// By id, unless the ids show signs of renumbering
    Auto,
    /// By id
    Id,
    /// By label and surroundings
    Structure,
}

impl Diff {
    pub fn run(self, session: &Session, out: &mut Output) -> Result<()> {
        let store = session.open()?;
        let archive = Archive::new(self.at.view(&store)?);
        let earlier = self.from.as_deref().map(|revision| store.at(revision)).transpose()?;
        let earlier = earlier.map_or_else(|| archive.clone(), Archive::new);
        let first = Address::resolve(&earlier, &self.address)?;
        if self.other.is_some() || self.from.is_some() {
            let second = Address::resolve(&archive, self.other.as_ref().unwrap_or(&self.address))?;
            self.two_graphs([(&earlier, &first), (&archive, &second)], out)
        } else if !first.nested.is_empty() {
            Err(Failure::usage("a nested graph has no phases").hint("name a second graph").into())
        } else if first.index.is_some() && first.node.is_none() && !self.phases {
            self.two_graphs([(&archive, &before(&archive, &first)?), (&archive, &first)], out)
        } else {
            self.history(&archive, &first, out)
        }
    }

    fn options(&self) -> analysis::Diff {
        let matching = match self.matching {
            How::Auto => Matching::Auto,
            How::Id => Matching::Id,
            How::Structure => Matching::Structure,
        };
        let diff = analysis::Diff::new().matching(matching).exact(self.exact);
        self.ignore.iter().fold(diff, analysis::Diff::ignore)
    }

    fn two_graphs(&self, sides: [(&Archive, &Address); 2], out: &mut Output) -> Result<()> {
        if sides.iter().any(|(_, address)| address.node.is_some()) {
            Err(Failure::usage("two graphs can be compared, but not two nodes")
                .hint("leave out the id, and draw its neighbourhood with --around ID -o FILE"))?;
        }
        let [old, new] = sides.map(|(archive, address)| -> Result<_> {
            let name = format!("{address} ({})", moment(&address.info(archive)?));
            Ok((name, address.load(archive)?))
        });
        let ((old_name, old), (new_name, new)) = (old?, new?);
        let diff = self.options().between(&old, &new);
        if self.drawing.is_wanted() {
            let render = self.drawing.render().title(old_name).title(format!("→ {new_name}"));
            self.drawing.save(&render.title(diff.counts().to_string()).diff(&diff)?, out)
        } else if out.is_json() {
            graphs::print_json(&diff, out)
        } else {
            graphs::print(&diff, [&old_name, &new_name], out)
        }
    }

    fn history(&self, archive: &Archive, address: &Address, out: &mut Output) -> Result<()> {
        if self.drawing.is_wanted() {
            Err(Failure::usage("only the difference between two graphs can be drawn")
                .hint("give one or two of DUMP:INDEX"))?;
        }
        if let Some(id) = address.node {
            let graph = address.info(archive)?;
            let events = progress::during("Tracing", || self.options().trace(archive, &graph, id))?;
            return history::print_events(&events, out);
        }
        let graphs = match address.index {
            Some(_) => series(archive, &address.info(archive)?)?,
            None => archive.graphs(&address.dump).collect::<Result<_, _>>()?,
        };
        let total = graphs.len() as u64;
        let changes = progress::during("Comparing", || self.options().phases(archive, graphs))?;
        history::print_phases(&changes, total, out)
    }
}

/// The graph before this one in its group.
fn before(archive: &Archive, address: &Address) -> Result<Address> {
    let graph = address.info(archive)?;
    let earlier = series(archive, &graph)?.into_iter().rfind(|other| other.index() < graph.index());
    let earlier = earlier.ok_or_else(|| {
        Failure::new(format!("{graph} is the first graph of its group")).hint("name a second graph")
    })?;
    let mut address = address.clone();
    address.index = Some(earlier.index());
    Ok(address)
}
