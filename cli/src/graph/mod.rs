//! `pipbag graph`: GraalVM compiler dumps.

use anyhow::Result;

use crate::output::Output;
use crate::session::Session;

/// Import, search, compare and draw GraalVM compiler graphs
#[derive(Debug, clap::Subcommand)]
pub enum Command {}

impl Command {
    pub fn run(self, _session: &Session, _out: &mut Output) -> Result<()> {
        match self {}
    }
}
