//! `pipbag graph`: GraalVM compiler dumps.

mod compare;
mod destination;
mod diff;
mod drawing;
mod export;
mod filters;
mod import;
mod list;
mod render;
mod rows;
mod sample;
mod search;
mod show;

use anyhow::Result;
use pipbag::graphs::Archive;

use crate::output::{Output, examples};
use crate::session::{At, Session};

/// Import, search, compare and draw GraalVM compiler graphs
///
/// A dump is named by its path below the folder that was imported. A graph is DUMP:INDEX or
/// DUMP:last, a node is DUMP:INDEX:ID, and a graph nested in a node is DUMP:INDEX:ID:PROPERTY.
#[derive(Debug, clap::Subcommand)]
#[command(after_help = examples(&[
    "pipbag graph sample -o fib.bgv",
    "pipbag graph import fib.bgv",
    "pipbag graph search --class InvokeNode",
    "pipbag graph render fib.bgv:0 -o fib.svg",
]))]
pub enum Command {
    Import(import::Import),
    List(list::List),
    Search(search::Search),
    Show(show::Show),
    Diff(diff::Diff),
    Compare(compare::Compare),
    Render(render::Render),
    Export(export::Export),
    Sample(sample::Sample),
}

impl Command {
    pub fn run(self, session: &Session, out: &mut Output) -> Result<()> {
        match self {
            Self::Import(args) => args.run(session, out),
            Self::List(args) => args.run(session, out),
            Self::Search(args) => args.run(session, out),
            Self::Show(args) => args.run(session, out),
            Self::Diff(args) => args.run(session, out),
            Self::Compare(args) => args.run(session, out),
            Self::Render(args) => args.run(session, out),
            Self::Export(args) => args.run(session, out),
            Self::Sample(args) => args.run(out),
        }
    }
}

fn open(session: &Session, at: &At) -> Result<Archive> {
    Ok(Archive::new(at.view(&session.open()?)?))
}
