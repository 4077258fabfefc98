//! `pipbag completions`.

use std::io::Write;

use anyhow::Result;
use clap_complete::Shell;

use crate::output::{Output, examples};

/// Print a script that completes pipbag's commands and options in a shell
#[derive(Debug, clap::Args)]
#[command(after_help = examples(&[
    "pipbag completions bash > ~/.local/share/bash-completion/completions/pipbag",
    "pipbag completions fish > ~/.config/fish/completions/pipbag.fish",
]))]
pub struct Completions {
    /// The shell to write it for
    shell: Shell,
}

impl Completions {
    pub fn run(self, cli: &mut clap::Command, out: &mut Output) -> Result<()> {
        // The generator panics if a write fails, so it is kept away from the pipe.
        let mut script = Vec::new();
        clap_complete::generate(self.shell, cli, "pipbag", &mut script);
        Ok(out.write_all(&script)?)
    }
}
