//! `pipbag remove`.

use anyhow::{Context, Result};
use pipbag::query::parse_key;

use super::commit::CommitArgs;
use super::get::no_such_keys;
use crate::output::{Output, examples, progress, text};
use crate::session::Session;

/// Remove the records with these keys, in one commit
///
/// If any key is missing, nothing is committed. Older commits keep the records.
#[derive(Debug, clap::Args)]
#[command(after_help = examples(&["pipbag remove books 0441013597 -m 'Lost in the post'"]))]
pub struct Remove {
    /// The table
    table: String,

    /// The keys. One of several fields is a JSON array
    #[arg(required = true, value_name = "KEY", allow_negative_numbers = true)]
    keys: Vec<String>,

    #[command(flatten)]
    commit: CommitArgs,
}

impl Remove {
    pub fn run(self, session: &Session, out: &mut Output) -> Result<()> {
        let store = session.open_writable()?;
        let mut tx = progress::during("Waiting for other writers", || store.write())?;
        let before = tx.table(&self.table)?;
        let (mut count, mut missing) = (0, Vec::new());
        for word in &self.keys {
            let key = parse_key(before.schema(), word)?;
            if tx.remove_untyped(&self.table, &key)? {
                count += 1;
            } else if before.get(&key)?.is_none() {
                missing.push(key);
            }
        }
        if !missing.is_empty() {
            return Err(no_such_keys(&self.table, &missing)).context("nothing was committed");
        }
        let summary = format!("Remove {} from {}", text::count(count, "record"), self.table);
        self.commit.commit(tx, count, &summary, out)
    }
}
