//! `pipbag graph sample`.

use std::path::PathBuf;

use anyhow::Result;
use pipbag::graphs::sample;

use super::destination::Destination;
use crate::output::{Output, examples};

/// Write a small synthetic dump to try the other commands on
///
/// No compiler made it. It imitates GraalVM's dump of two methods, Fib.fib and Fib.sum, at eight
/// phases each.
#[derive(Debug, clap::Args)]
#[command(after_help = examples(&[
    "pipbag graph sample -o fib.bgv",
    "pipbag graph sample --regressed -o - | pipbag graph import --name fib.bgv -",
]))]
pub struct Sample {
    /// The file, or - for standard output
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,

    /// Imitate a later build, whose escape analysis misses an allocation
    #[arg(long)]
    regressed: bool,
}

impl Sample {
    pub fn run(self, out: &mut Output) -> Result<()> {
        let build =
            if self.regressed { sample::Sample::Regressed } else { sample::Sample::Baseline };
        let destination = Destination::new(Some(&self.output));
        destination.accept_binary()?;
        destination.write(out, |file| Ok(build.write(file).map(drop)?))
    }
}
