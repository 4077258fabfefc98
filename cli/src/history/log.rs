//! `pipbag log`.

use std::io::Write;

use anyhow::Result;
use pipbag::query::parse_key;
use pipbag::{Commit, Store};
use pipbag_json::history::Change;

use super::changes;
use super::commits::Labels;
use super::lanes::{Lanes, Rows};
use crate::output::{Output, examples, message};
use crate::session::Session;

/// Draw the commits as a graph, newest first, or list the changes to one record
#[derive(Debug, clap::Args)]
#[command(after_help = examples(&[
    "pipbag log --all",
    "pipbag log draft -n 5",
    "pipbag log --record books 0441013597",
]))]
pub struct Log {
    /// Where to start: a branch, a tag, a commit's sum, main~3 or a time [default: the current
    /// branch]
    revision: Option<String>,

    /// Start from every branch and tag
    #[arg(short, long, conflicts_with = "revision")]
    all: bool,

    /// List the commits of the current branch that changed this record, with their changes
    #[arg(long, num_args = 2, value_names = ["TABLE", "KEY"], allow_negative_numbers = true)]
    #[arg(action = clap::ArgAction::Set, conflicts_with_all = ["revision", "all"])]
    record: Vec<String>,

    /// Stop after this many commits
    #[arg(short = 'n', long, value_name = "COUNT")]
    limit: Option<usize>,
}

impl Log {
    pub fn run(self, session: &Session, out: &mut Output) -> Result<()> {
        let store = session.open()?;
        let labels = Labels::of(&store)?;
        if let [table, key] = &self.record[..] {
            self.print_record(&store, table, key, &labels, out)
        } else if self.all {
            self.print_graph(store.log_all()?, &labels, out)
        } else {
            let start = self.revision.as_deref().unwrap_or("HEAD");
            self.print_graph(store.log(start)?, &labels, out)
        }
    }

    fn print_graph(
        &self,
        commits: impl Iterator<Item = pipbag::Result<Commit>>,
        labels: &Labels,
        out: &mut Output,
    ) -> Result<()> {
        let mut lanes = Lanes::new();
        for commit in commits.take(self.limit.unwrap_or(usize::MAX)) {
            let commit = commit?;
            if out.is_json() {
                out.json(&labels.to_json(&commit))?;
                continue;
            }
            let Rows { above, node, below } = lanes.add(commit.id, &commit.parents);
            let node = format!("{node}  {}", labels.one_line(&commit));
            for line in [above, Some(node), below].into_iter().flatten() {
                writeln!(out, "{line}")?;
            }
        }
        Ok(())
    }

    fn print_record(
        &self,
        store: &Store,
        table: &str,
        key: &str,
        labels: &Labels,
        out: &mut Output,
    ) -> Result<()> {
        let key = parse_key(store.read()?.table(table)?.schema(), key)?;
        let mut versions = store.history_untyped(table, &key)?.peekable();
        if versions.peek().is_none() {
            message::note(format!("no commit of this branch has the key {key} in {table:?}"));
        }
        for version in versions.take(self.limit.unwrap_or(usize::MAX)) {
            let (commit, change) = version?;
            if out.is_json() {
                out.json(&labels.to_json(&commit).with_record(Change::of(&change)?))?;
            } else {
                writeln!(out, "{}", labels.one_line(&commit))?;
                changes::print_fields(&change, out)?;
            }
        }
        Ok(())
    }
}
