//! The global options and the list of commands.

use std::path::PathBuf;

use clap::{Parser, Subcommand};

use crate::output::style;
use crate::{completions, graph, inspect};

/// Git for your Rust structs: query, version and sync stores, and search GraalVM compiler dumps
#[derive(Debug, Parser)]
#[command(name = "pipbag", bin_name = "pipbag", version, styles = style::HELP, max_term_width = 100)]
pub struct Cli {
    /// The store: a folder or an s3://bucket/prefix URL
    #[arg(short, long, global = true, help_heading = "Global options")]
    #[arg(env = "PIPBAG_STORE", hide_env_values = true, default_value = "pipbag-store")]
    pub store: PathBuf,

    /// Print one JSON object a line
    #[arg(long, global = true, help_heading = "Global options")]
    pub json: bool,

    #[command(subcommand)]
    pub command: Command,
}

/// Each command's help is on its arguments.
#[derive(Debug, Subcommand)]
pub enum Command {
    Inspect(inspect::Inspect),
    #[command(subcommand)]
    Graph(graph::Command),
    Completions(completions::Completions),
}
