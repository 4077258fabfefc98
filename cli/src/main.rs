//! The `pipbag` command: arguments and printing. The work is done by the `pipbag` crate.

mod args;
mod completions;
mod failure;
mod graph;
mod inspect;
mod output;
mod session;

use std::io::Write;
use std::process::ExitCode;

use anyhow::Result;
use clap::Parser;

use crate::args::{Cli, Command};
use crate::failure::Failure;
use crate::output::Output;
use crate::session::Session;

fn main() -> ExitCode {
    let cli = Cli::parse();
    let mut out = Output::new(cli.json);
    let outcome = run(cli.command, &Session::new(cli.store), &mut out);
    let outcome = outcome.and(out.flush().map_err(Into::into));
    match outcome {
        Ok(()) => ExitCode::SUCCESS,
        // The reader has seen enough, as `head` does. A verdict such as a conflict still counts.
        Err(error) if out.is_closed() && !error.is::<Failure>() => ExitCode::SUCCESS,
        Err(error) => failure::report(&error),
    }
}

fn run(command: Command, session: &Session, out: &mut Output) -> Result<()> {
    match command {
        Command::Inspect(args) => args.run(out),
        Command::Graph(command) => command.run(session, out),
        Command::Completions(args) => args.run(&mut <Cli as clap::CommandFactory>::command(), out),
    }
}
