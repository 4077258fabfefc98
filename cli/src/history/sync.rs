//! `pipbag clone`, `pipbag push` and `pipbag pull`.

use std::path::{Path, PathBuf};

use anyhow::Result;
use pipbag::{Error, Format, Store, Transfer};
use pipbag_json::history::{Cloned, Merged};

use super::conflicts::{self, Preference};
use super::merge;
use crate::failure::Failure;
use crate::output::{Output, examples, message, progress, text};
use crate::session::Session;

/// Copy a store with all its history
///
/// The source may be in use, so this is also the way to make a backup.
#[derive(Debug, clap::Args)]
#[command(after_help = examples(&[
    "pipbag clone pipbag-store backup",
    "pipbag clone s3://bucket/library",
]))]
pub struct Clone {
    /// The store to copy: a folder or URL
    source: PathBuf,

    /// A new or empty place for the copy [default: --store]
    destination: Option<PathBuf>,

    /// Make the copy a plain Pippin repository, whose log is not compressed
    #[arg(long)]
    plain: bool,

    /// Give the copy format 1, which every release opens
    #[arg(long)]
    format_1: bool,
}

impl Clone {
    pub fn run(self, session: &Session, out: &mut Output) -> Result<()> {
        let source = open_source(session, &self.source)?;
        let place = self.destination.as_deref().unwrap_or(session.location());
        let mut options = session.options();
        if self.plain {
            options = options.plain_log(true);
        }
        if self.format_1 {
            options = options.format(Format::V1);
        }
        let copy = progress::during("Cloning", || options.clone_store(&source, place))?;
        let commits = copy.stats()?.commits;
        let sentence =
            format!("Cloned {} into {}", text::count(commits, "commit"), place.display());
        Ok(out.outcome(&Cloned::new(place, commits), &sentence)?)
    }
}

/// Send the current branch and all tags to a clone
///
/// A push that would lose commits of the other side is refused: pull first.
#[derive(Debug, clap::Args)]
#[command(after_help = examples(&["pipbag push backup", "pipbag -b draft push s3://bucket/library"]))]
pub struct Push {
    /// The clone to send to: a folder or URL
    other: PathBuf,
}

impl Push {
    pub fn run(self, session: &Session, out: &mut Output) -> Result<()> {
        let store = session.open()?;
        let other = session.open_at(&self.other, session.options());
        let other = if_no_store(other, "make the first copy with `pipbag clone`")?;
        let transfer = progress::during("Pushing", || store.push(&other))?;
        print("Pushed", &transfer, store.branch_name(), out)
    }
}

/// Fetch the current branch and all tags from a clone, and merge
#[derive(Debug, clap::Args)]
#[command(after_help = examples(&["pipbag pull ../laptop", "pipbag pull ../laptop --theirs"]))]
pub struct Pull {
    /// The clone to fetch from: a folder or URL
    other: PathBuf,

    #[command(flatten)]
    preference: Preference,
}

impl Pull {
    pub fn run(self, session: &Session, out: &mut Output) -> Result<()> {
        let store = session.open_at(session.location(), session.options())?;
        let other = open_source(session, &self.other)?;
        let name = session.branch().unwrap_or(store.branch_name());
        let is_new = matches!(store.branch(name), Err(Error::NoSuchBranch { .. }));
        let pull = || store.pull_branch(&other, name, self.preference.resolver());
        let transfer =
            progress::during("Pulling", pull).map_err(|error| conflicts::report(error, out))?;
        if is_new {
            message::note(format!("the branch {name} is new here, and was fetched whole"));
        }
        print("Pulled", &transfer, name, out)
    }
}

pub fn open_source(session: &Session, location: &Path) -> Result<Store> {
    let source = session.open_at(location, session.options().read_only(true));
    if_no_store(source, "give the folder or URL of the store to copy from")
}

/// The usual hint is about --store, which does not name the other store.
fn if_no_store(opened: Result<Store>, hint: &str) -> Result<Store> {
    opened.map_err(|error| match error.downcast_ref() {
        Some(Error::NoStore { .. }) => Failure::new(error).hint(hint).into(),
        _ => error,
    })
}

fn print(verb: &str, transfer: &Transfer, branch: &str, out: &mut Output) -> Result<()> {
    let sentence = merge::describe(transfer.merge, branch);
    let sentence = format!("{verb} {}. {sentence}", text::count(transfer.commits, "commit"));
    Ok(out.outcome(&Merged::of_transfer(transfer, branch), &sentence)?)
}
