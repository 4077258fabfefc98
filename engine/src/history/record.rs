//! Makes a commit of an edit.

use crate::error::{Error, Result};
use crate::index;
use crate::ledger::{NewCommit, Writer};
use crate::log::{self, CommitInfo};
use crate::pippin::Sum;
use crate::state::{Delta, Edit};

const MAX_MESSAGE_LEN: usize = 1 << 20;

/// Commits an edit of `head` to its branch, and returns the branch's new head.
pub(crate) fn record(
    writer: &mut Writer,
    (branch, head): (&str, &CommitInfo),
    merged: Option<&CommitInfo>,
    edit: &mut Edit,
    message: &str,
) -> Result<Sum> {
    let text = CommitInfo::text_of(message, writer.context().settings.author.as_deref());
    Error::check_size(text.len(), MAX_MESSAGE_LEN, || "the commit's message".into())?;
    let state = edit.state()?;
    if let Some(violation) = index::violations(&edit.base, &state, 1)?.pop() {
        return Err(violation.into_error());
    }
    let changes = state.stack.above(edit.base.stack.layers.len());
    let delta = Delta::plan(&edit.base, changes)?;
    if delta.count == 0 && merged.is_none() {
        // The caller relies on the head now, and its writer may have died before syncing it.
        return writer.sync_if_durable().map(|()| head.id);
    }
    let parents = || [head].into_iter().chain(merged);
    let info = CommitInfo {
        parents: parents().map(|parent| parent.id).collect(),
        number: parents().map(|parent| parent.number.saturating_add(1)).max().unwrap_or_default(),
        time: log::now(),
        text,
        ..CommitInfo::default()
    };
    writer.commit(NewCommit { info, delta: &delta, branch: Some((branch, head.id)) })
}
