//! The global options and the list of commands.

use clap::error::{ContextKind, ContextValue};
use clap::{Parser, Subcommand};

use crate::failure::Failure;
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

impl Cli {
    /// Parses the arguments. It exits after help or wrong usage, unless it knows better than clap
    /// what was meant: the command most like `commit` is `compact`.
    pub fn from_args() -> Result<Self, Failure> {
        Self::try_parse().map_err(|error| {
            if let Some(ContextValue::String(name)) = error.get(ContextKind::InvalidSubcommand)
                && let Some(hint) = in_place_of(name)
            {
                return Failure::usage(format!("there is no command `{name}`")).hint(hint);
            }
            error.exit()
        })
    }
}

/// What does the job of a command that users of git will try.
fn in_place_of(command: &str) -> Option<&'static str> {
    Some(match command {
        "init" => "`Store::open` in a program makes a store, as do `graph import` and `clone`",
        "add" | "commit" => "`put`, `remove` and `graph import` each make a commit of their own",
        "checkout" | "switch" => {
            "name the current branch with --branch or PIPBAG_BRANCH, or read a revision with --at"
        }
        _ => return None,
    })
}

/// Each command's help is on its arguments.
#[derive(Debug, Subcommand)]
pub enum Command {
    Tables(records::Tables),
    Get(records::Get),
    Query(records::Query),
    Cat(records::Cat),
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
    Upgrade(upkeep::Upgrade),
    Stats(upkeep::Stats),
    #[command(subcommand)]
    Pippin(exchange::Command),
    Inspect(inspect::Inspect),
    #[command(subcommand)]
    Graph(graph::Command),
    Completions(completions::Completions),
}
