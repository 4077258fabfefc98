//! Makes a commit of an edit.

use super::fork::PURE_MERGE_STEP;
use crate::backend::environment;
use crate::format::pippin::Sum;
use crate::storage::error::{Error, Result};
use crate::storage::index;
use crate::storage::log::{self, CommitInfo, Format, stamp};
use crate::storage::segment::Stack;
use crate::storage::state::{Delta, Edit};
use crate::storage::writer::{NewCommit, Writer};

const MAX_MESSAGE_LEN: usize = 1 << 20;

/// The second parent of a merge.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Merged<'a> {
    pub commit: &'a CommitInfo,
    /// Whether the result follows from the parents alone.
    pub is_pure: bool,
}

/// Commits an edit of `head` to its branch, and returns the branch's new head.
pub(crate) fn commit_edit(
    writer: &mut Writer,
    (branch, head): (&str, &CommitInfo),
    merged: Option<Merged>,
    edit: &mut Edit,
    message: &str,
) -> Result<Sum> {
    let info = describe(writer, head, merged, message)?;
    let changes = checked_changes(edit)?;
    let delta = Delta::plan(&edit.base, changes)?;
    if delta.count == 0 && merged.is_none() {
        // The caller relies on the head now, and its writer may have died before syncing it.
        return writer.sync_if_durable().map(|()| head.id);
    }
    writer.commit(NewCommit { info, delta: &delta, branch: Some((branch, head.id)) })
}

/// All of the new commit but its id, which its changes decide.
fn describe(
    writer: &Writer,
    head: &CommitInfo,
    merged: Option<Merged>,
    message: &str,
) -> Result<CommitInfo> {
    let now = environment::since_epoch();
    let text = CommitInfo::text_of(message, writer.context().settings.author.as_deref());
    Error::check_size(text.len(), MAX_MESSAGE_LEN, || "the commit's message".into())?;
    let text = match writer.ledger.format() {
        Format::V1 => text,
        _ => stamp::join(text, &stamp::new(now, log::random()?)),
    };
    let parents = || [head].into_iter().chain(merged.map(|merged| merged.commit));
    let step = if merged.is_some_and(|merged| merged.is_pure) { PURE_MERGE_STEP } else { 1 };
    Ok(CommitInfo {
        parents: parents().map(|parent| parent.id).collect(),
        number: parents()
            .map(|parent| parent.number.saturating_add(step))
            .max()
            .unwrap_or_default(),
        time: now.as_secs() as i64,
        text,
        ..CommitInfo::default()
    })
}

/// The edit's changes in sorted layers, unless they break a unique index.
fn checked_changes(edit: &mut Edit) -> Result<Stack> {
    let state = edit.state()?;
    match index::violations(&edit.base, &state, 1)?.pop() {
        Some(violation) => Err(violation.into_error()),
        None => Ok(state.stack.above(edit.base.stack.layers.len())),
    }
}
