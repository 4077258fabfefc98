//! `pipbag diff` and `pipbag show`.

use std::collections::BTreeMap;
use std::io::Write;

use anyhow::Result;
use pipbag::{Change, CommitId, Error, Row, Store};
use pipbag_json::history::{self as json, ChangeCounts};

use super::changes;
use super::commits::Labels;
use crate::output::{Cell, Column, Output, examples, message, style};
use crate::session::Session;

/// Show what changed from one revision to another, down to the field
#[derive(Debug, clap::Args)]
#[command(after_help = examples(&[
    "pipbag diff main~1",
    "pipbag diff main draft --table books",
    "pipbag diff 2026-01-01T00:00:00Z --stat",
]))]
pub struct Diff {
    /// The old revision: a branch, a tag, a commit's sum, main~3 or a time
    from: String,

    /// The new revision [default: the current branch]
    to: Option<String>,

    #[command(flatten)]
    detail: Detail,
}

impl Diff {
    pub fn run(self, session: &Session, out: &mut Output) -> Result<()> {
        let store = session.open()?;
        let from = store.find_commit(self.from.as_str())?.id;
        let to = store.find_commit(self.to.as_deref().unwrap_or("HEAD"))?.id;
        self.detail.print(&store, from, to, out)
    }
}

/// Show a commit and what it changed
///
/// A merge is compared with its first parent, which is the branch that was merged into.
#[derive(Debug, clap::Args)]
#[command(after_help = examples(&["pipbag show", "pipbag show main~2 --stat"]))]
pub struct Show {
    /// A branch, a tag, a commit's sum, main~3 or a time [default: the current branch]
    revision: Option<String>,

    #[command(flatten)]
    detail: Detail,
}

impl Show {
    pub fn run(self, session: &Session, out: &mut Output) -> Result<()> {
        let store = session.open()?;
        let commit = store.find_commit(self.revision.as_deref().unwrap_or("HEAD"))?;
        let labels = Labels::of(&store)?;
        if out.is_json() {
            out.json(&labels.to_json(&commit))?;
        } else {
            labels.print_in_full(&commit, out)?;
        }
        let Some(&parent) = commit.parents.first() else { return Ok(()) };
        if let Err(Error::UnknownRevision { .. }) = store.find_commit(parent) {
            out.flush()?;
            message::note("its parent has been pruned, so what it changed is no longer known");
            return Ok(());
        }
        if !out.is_json() {
            writeln!(out)?;
        }
        self.detail.print(&store, parent, commit.id, out)
    }
}

#[derive(Debug, clap::Args)]
struct Detail {
    /// Only the changes to this table
    #[arg(short, long)]
    table: Option<String>,

    /// Only count the changes to each table
    #[arg(long)]
    stat: bool,
}

impl Detail {
    fn print(&self, store: &Store, from: CommitId, to: CommitId, out: &mut Output) -> Result<()> {
        if let Some(name) = &self.table {
            store.at(from)?.table(name).or_else(|_| store.at(to)?.table(name))?;
        }
        let is_wanted = |change: &pipbag::Result<Change<Row>>| match (change, &self.table) {
            (Ok(change), Some(name)) => changes::row(change).table() == name,
            _ => true,
        };
        let mut found = store.diff_untyped(from, to)?.filter(is_wanted).peekable();
        if found.peek().is_none() && !out.is_json() {
            out.flush()?;
            message::note("no records differ");
        }
        if self.stat {
            return print_counts(found, out);
        }
        found.try_for_each(|change| match out.is_json() {
            true => Ok(out.json(&json::Change::of(&change?)?)?),
            false => changes::print(&change?, out),
        })
    }
}

fn print_counts(
    found: impl Iterator<Item = pipbag::Result<Change<Row>>>,
    out: &mut Output,
) -> Result<()> {
    let mut counts = BTreeMap::<_, [u64; 3]>::new();
    for change in found {
        let change = change?;
        let [added, changed, removed] =
            counts.entry(changes::row(&change).table().to_owned()).or_default();
        *match change {
            Change::Added(_) => added,
            Change::Changed { .. } => changed,
            Change::Removed(_) => removed,
        } += 1;
    }
    if out.is_json() {
        for (table, [added, changed, removed]) in counts {
            out.json(&ChangeCounts::new(&table, added, changed, removed))?;
        }
        return Ok(());
    }
    let numbers = ["added", "changed", "removed"].map(Column::right);
    let mut table = out.table([Column::left("table")].into_iter().chain(numbers));
    for (name, [added, changed, removed]) in counts {
        table.row([
            Cell::styled(style::NAME, name),
            Cell::styled(style::ADDED, added),
            Cell::styled(style::CHANGED, changed),
            Cell::styled(style::REMOVED, removed),
        ])?;
    }
    Ok(table.finish()?)
}
