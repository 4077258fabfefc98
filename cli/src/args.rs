//! The global options and the list of commands.

use clap::{Parser, Subcommand};

use crate::output::{examples, style};
use crate::session::Session;
use crate::{completions, exchange, graph, history, inspect, records, upkeep};

/// Git for your Rust structs: query, version and sync stores, and search GraalVM compiler dumps
#[derive(Debug, Parser)]
#[command(name = "pipbag", bin_name = "pipbag", version, styles = style::HELP, max_term_width = 100)]
#[command(after_help = examples(&[
    "pipbag -s library query books 'year<1970'",
    "pipbag -s library log --all",
    "pipbag graph import graal_dumps",
    "pipbag help query",
]))]
pub struct Cli {
    #[command(flatten)]
    pub session: Session,

    /// Print one JSON object a line
    #[arg(long, global = true, help_heading = "Global options")]
    pub json: bool,

    #[command(subcommand)]
    pub command: Command,
}

/// Each command's help is on its arguments.
#[derive(Debug, Subcommand)]
pub enum Command {
    Tables(records::Tables),
    Get(records::Get),
    Query(records::Query),
    Put(records::Put),
    Remove(records::Remove),
    Log(history::Log),
    Show(history::Show),
    Diff(history::Diff),
    Branch(history::Branch),
    Tag(history::Tag),
    Merge(history::Merge),
    Revert(history::Revert),
    Clone(history::Clone),
    Push(history::Push),
    Pull(history::Pull),
    Verify(upkeep::Verify),
    Repair(upkeep::Repair),
    Compact(upkeep::Compact),
    Stats(upkeep::Stats),
    #[command(subcommand)]
    Pippin(exchange::Command),
    Inspect(inspect::Inspect),
    #[command(subcommand)]
    Graph(graph::Command),
    Completions(completions::Completions),
}
