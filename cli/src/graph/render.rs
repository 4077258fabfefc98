//! `pipbag graph render`.

use anyhow::Result;
use pipbag::graphs::analysis::Address;
use pipbag_json::graphs::moment;

use super::drawing::Drawing;
use crate::failure::Failure;
use crate::output::{Output, examples, message};
use crate::session::{At, Session};

/// Draw a graph as DOT, Mermaid, SVG, PNG or PDF
///
/// Control flow is heavy and red, and data flow is light. Constants sit beside their users, and
/// frame states are hidden. Without -o or --format, this prints DOT.
#[derive(Debug, clap::Args)]
#[command(after_help = examples(&[
    "pipbag graph render fib.bgv:0 -o fib.svg",
    "pipbag graph render fib.bgv:last --blocks -o sum.png",
    "pipbag graph render fib.bgv:0:12 --radius 1 --format mermaid",
]))]
pub struct Render {
    /// DUMP:INDEX, or DUMP:INDEX:ID for the neighbourhood of a node
    address: String,

    #[command(flatten)]
    at: At,

    #[command(flatten)]
    drawing: Drawing,
}

impl Render {
    pub fn run(self, session: &Session, out: &mut Output) -> Result<()> {
        let archive = super::open(session, &self.at)?;
        let address = Address::resolve(&archive, &self.address)?;
        if address.node.is_none() && self.drawing.has_radius_but_no_centre() {
            Err(Failure::usage("--radius needs a node to measure from").hint("give --around ID"))?;
        }
        let (info, graph) = (address.info(&archive)?, address.load(&archive)?);
        if self.drawing.has_blocks() && graph.blocks.is_empty() {
            message::note("this graph was dumped without a schedule, so it has no blocks");
        }
        let subject = if address.nested.is_empty() {
            info.method().into()
        } else {
            address.graph().to_string()
        };
        let render = self.drawing.render().title(subject).title(moment(&info));
        self.drawing.save(&render.around(address.node).graph(&graph)?, out)
    }
}
