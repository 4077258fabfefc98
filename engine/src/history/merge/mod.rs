//! Three-way merges, and reverts, which are merges with a commit as the base of its parent.

mod base;
mod combine;
mod resolver;
mod rows;
mod schemas;
mod unique;

use std::sync::Arc;

use base::Base;
pub use resolver::{Resolution, Resolver};
use rows::Sides;

use super::diff::{Differences, Scope};
use super::{CommitId, ancestry, commit_edit};
use crate::format::pippin::Sum;
use crate::storage::error::{Error, Result};
use crate::storage::ledger::Ledger;
use crate::storage::log::{CommitInfo, RefKind};
use crate::storage::state::Edit;
use crate::storage::writer::Writer;

/// What a merge did to its branch. Each variant holds the branch's head afterwards.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Merge {
    /// The branch had every commit already.
    UpToDate(CommitId),
    /// The branch had no commits of its own, and has moved to the merged revision.
    FastForward(CommitId),
    /// Both sides had commits, and a new one joins them.
    Committed(CommitId),
}

impl Merge {
    /// The head of the branch afterwards.
    pub fn head(self) -> CommitId {
        let (Self::UpToDate(head) | Self::FastForward(head) | Self::Committed(head)) = self;
        head
    }
}

pub(crate) fn merge(
    writer: &mut Writer,
    branch: &str,
    theirs: &Arc<CommitInfo>,
    message: &str,
    resolver: &mut Resolver,
) -> Result<Merge> {
    let ledger = writer.ledger.clone();
    let ours = ledger.commit(ledger.head(branch)?)?;
    let bases = ancestry::merge_bases(&ledger, &[Arc::clone(&ours)], theirs)?;
    // Only where theirs differs from the base is there anything to do.
    let compared = match &bases[..] {
        [base] if base.id == theirs.id => {
            return writer.sync_if_durable().map(|()| Merge::UpToDate(CommitId(ours.id)));
        }
        [base] if base.id == ours.id => {
            writer.move_ref(RefKind::Branch, branch, Some(theirs.id))?;
            return Ok(Merge::FastForward(CommitId(theirs.id)));
        }
        [base] => base,
        _ => &ours,
    };
    let mut edit =
        three_way(&ledger, Base::new(&ledger, &bases)?, &ours, [compared, theirs], resolver)?;
    let id = commit_edit(writer, (branch, &ours), Some(theirs), &mut edit, message)?;
    Ok(Merge::Committed(CommitId(id)))
}

pub(crate) fn revert(
    writer: &mut Writer,
    branch: &str,
    commit: &Arc<CommitInfo>,
    resolver: &mut Resolver,
) -> Result<Sum> {
    let ledger = writer.ledger.clone();
    let ours = ledger.commit(ledger.head(branch)?)?;
    let Some(parent) = ledger.first_parent(commit)? else { return Ok(ours.id) };
    let base = Base::new(&ledger, std::slice::from_ref(commit))?;
    let mut edit = three_way(&ledger, base, &ours, [commit, &parent], resolver)?;
    let subject = commit.message_and_author().0.lines().next().unwrap_or_default();
    let subject: String = subject.chars().take(200).collect();
    commit_edit(
        writer,
        (branch, &ours),
        None,
        &mut edit,
        &format!("Revert {:.12}: {subject}", commit.id),
    )
}

/// An edit of `ours` that takes in how `theirs` differs from the base. It need differ from
/// `compared` wherever there is anything to take in.
fn three_way(
    ledger: &Ledger,
    base: Base,
    ours: &CommitInfo,
    [compared, theirs]: [&Arc<CommitInfo>; 2],
    resolver: &mut Resolver,
) -> Result<Edit> {
    let sides = Sides { base, ours: ledger.state(ours.id)?, theirs: ledger.state(theirs.id)? };
    let mut edit = Edit::new(Arc::clone(&sides.ours), &ledger.context().spill)?;
    schemas::merge(&sides, &mut edit)?;

    let mut conflicts = Vec::new();
    let mut differences = Differences::new(ledger, compared, theirs, Scope::UserTables)?;
    while let Some((old, new)) = differences.next_pair()? {
        if let Some(row) = new.or(old) {
            conflicts.extend(sides.merge_row(row.place(), &mut edit, resolver)?);
        }
    }
    if conflicts.is_empty() {
        schemas::settle(&sides, &mut edit)?;
        conflicts = unique::settle(&sides, &mut edit, resolver)?;
    } else if schemas::settle(&sides, &mut edit).is_ok() {
        // So that the caller hears of every conflict at once.
        conflicts.extend(unique::settle(&sides, &mut edit, resolver)?);
    }
    if conflicts.is_empty() { Ok(edit) } else { Err(Error::Conflicts(conflicts)) }
}
