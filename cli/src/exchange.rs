//! `pipbag pippin`: exchange with the original Pippin.

use std::path::PathBuf;

use anyhow::Result;
use pipbag_json::history::Exported;

use crate::history::RefKind;
use crate::inspect::PlainFolder;
use crate::output::{Output, examples, progress};
use crate::session::{At, Session};

/// Exchange data with repositories of the original Pippin
#[derive(Debug, clap::Subcommand)]
#[command(after_help = examples(&["pipbag pippin import old-notes", "pipbag pippin export exported"]))]
pub enum Command {
    /// Bring in a Pippin repository with its history, as a branch for each tip
    ///
    /// Its elements go to the table `elements`. The newest tip becomes the current branch, if that
    /// has no commits yet.
    #[command(after_help = examples(&["pipbag pippin import old-notes"]))]
    Import {
        /// The folder that holds its .pip and .piplog files
        dir: PathBuf,
    },
    /// Write a revision as a Pippin snapshot
    #[command(after_help = examples(&["pipbag pippin export exported --at v1"]))]
    Export {
        /// A new or empty folder for the .pip file
        dir: PathBuf,

        #[command(flatten)]
        at: At,
    },
}

impl Command {
    pub fn run(self, session: &Session, out: &mut Output) -> Result<()> {
        match self {
            Self::Import { dir } => {
                // A folder that cannot be read should not leave an empty store behind.
                let folder = PlainFolder::open(&dir)?;
                let store = session.create()?;
                let tips = progress::during("Importing", || store.import_pippin(&folder.path))?;
                RefKind::Branch.print(&store, &tips, out)
            }
            Self::Export { dir, at } => {
                let store = session.open()?;
                let commit = at.view(&store)?.commit_id();
                let file = progress::during("Exporting", || store.export_pippin(commit, &dir))?;
                let object = Exported::new(commit, &file);
                Ok(out.outcome(&object, &format!("Wrote {commit:.12} to {}", file.display()))?)
            }
        }
    }
}
