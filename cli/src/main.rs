//! The `pipbag` command: arguments and printing. The work is done by the `pipbag` crate.

mod args;
mod completions;
mod exchange;
mod failure;
mod graph;
mod history;
mod input;
mod inspect;
mod output;
#[cfg(test)]
mod promise;
mod records;
mod session;
mod upkeep;

use std::io::Write;
use std::process::ExitCode;

use anyhow::Result;
use clap::CommandFactory;

use crate::args::{Cli, Command};
use crate::failure::Failure;
use crate::output::Output;
use crate::session::Session;

fn main() -> ExitCode {
    let cli = match Cli::from_args() {
        Ok(cli) => cli,
        Err(failure) => return failure::report(&failure.into()),
    };
    let mut out = Output::new(cli.json);
    let outcome = run(cli.command, &cli.session, &mut out);
    let outcome = outcome.and(out.flush().map_err(Into::into));
    cli.session.close();
    match outcome {
        Ok(()) => ExitCode::SUCCESS,
        // The reader has seen enough, as `head` does. A verdict such as a conflict still counts.
        Err(error) if out.is_closed() && !error.is::<Failure>() => ExitCode::SUCCESS,
        Err(error) => failure::report(&error),
    }
}

fn run(command: Command, session: &Session, out: &mut Output) -> Result<()> {
    match command {
        Command::Tables(args) => args.run(session, out),
        Command::Get(args) => args.run(session, out),
        Command::Query(args) => args.run(session, out),
        Command::Cat(args) => args.run(session, out),
        Command::Put(args) => args.run(session, out),
        Command::Remove(args) => args.run(session, out),
        Command::Log(args) => args.run(session, out),
        Command::Show(args) => args.run(session, out),
        Command::Diff(args) => args.run(session, out),
        Command::Branch(args) => args.run(session, out),
        Command::Tag(args) => args.run(session, out),
        Command::Merge(args) => args.run(session, out),
        Command::Revert(args) => args.run(session, out),
        Command::Clone(args) => args.run(session, out),
        Command::Push(args) => args.run(session, out),
        Command::Pull(args) => args.run(session, out),
        Command::Verify(args) => args.run(session, out),
        Command::Repair(args) => args.run(session, out),
        Command::Compact(args) => args.run(session, out),
        Command::Upgrade(args) => args.run(session, out),
        Command::Stats(args) => args.run(session, out),
        Command::Pippin(command) => command.run(session, out),
        Command::Inspect(args) => args.run(out),
        Command::Graph(command) => command.run(session, out),
        Command::Completions(args) => args.run(&mut Cli::command(), out),
    }
}
