//! The last step of `put` and `remove`.

use anyhow::Result;
use pipbag::Transaction;
use pipbag_json::history::Committed;

use crate::output::{Output, progress};

#[derive(Debug, clap::Args)]
pub struct CommitArgs {
    /// The commit's message
    #[arg(short, long)]
    message: Option<String>,
}

impl CommitArgs {
    /// Commits and says so. The summary is also the message, unless the user gave one.
    pub fn commit(
        self,
        tx: Transaction,
        records: u64,
        summary: &str,
        out: &mut Output,
    ) -> Result<()> {
        let head = tx.view()?.commit_id();
        let message = self.message.as_deref().unwrap_or(summary);
        let commit = progress::during("Committing", || tx.commit_rebasing(message))?;
        let sentence = match commit == head {
            true => "Nothing changed, so nothing was committed".to_owned(),
            false => format!("Committed {commit:.12}: {summary}"),
        };
        let object = Committed::new(head, commit).with_records(records);
        Ok(out.outcome(&object, &sentence)?)
    }
}
