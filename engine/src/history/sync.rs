//! Moves commits between clones of a store.

use std::sync::Arc;

use super::{CommitId, Merge, Resolver, ancestry, merge};
use crate::format::pippin::{self, Sum};
use crate::storage::error::{Error, Result};
use crate::storage::ledger::Ledger;
use crate::storage::log::{CommitInfo, RefKind};
use crate::storage::state::{Delta, Replay};
use crate::storage::writer::{NewCommit, Writer};

/// What a push or pull did.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Transfer {
    /// How many commits the receiving store lacked.
    pub commits: u64,
    /// What happened to its branch.
    pub merge: Merge,
}

/// Writes commits of `source`, parents first, without moving any branch or syncing.
///
/// Each is turned into rows and back into elements, and must come to the sum that names it.
pub(crate) fn receive(
    writer: &mut Writer,
    source: &Ledger,
    commits: &[Arc<CommitInfo>],
) -> Result<()> {
    let receive_one = |writer: &mut Writer, commit: &CommitInfo| {
        let base = writer.ledger.state(commit.base().unwrap_or(source.root()))?;
        let mut replay = Replay::new(&base, &writer.context().spill);
        source.read_changes(commit, |change, crowded| replay.apply(change, crowded))?;
        let delta = Delta::plan(&base, replay.into_changes()?)?;
        match writer.commit(NewCommit { info: commit.clone(), delta: &delta, branch: None }) {
            Err(Error::Pippin(pippin::Error::StateSum { .. })) => Err(source.wrong_sum(commit)),
            result => result.map(drop),
        }
    };
    let syncs_each = std::mem::replace(&mut writer.syncs_each, false);
    let received = commits.iter().try_for_each(|commit| receive_one(writer, commit));
    writer.syncs_each = syncs_each;
    received
}

fn check_related(ours: &Ledger, theirs: &Ledger) -> Result<()> {
    if ours.generation.label.identity == theirs.generation.label.identity {
        return Ok(());
    }
    let location = |ledger: &Ledger| ledger.context().location.clone();
    Err(Error::Unrelated { ours: location(ours), theirs: location(theirs) })
}

/// Gives the writer's store a commit of `source` and its ancestors. Returns how many it lacked.
pub(crate) fn fetch(writer: &mut Writer, source: &Ledger, head: Sum) -> Result<u64> {
    check_related(&writer.ledger, source)?;
    let missing = ancestry::reachable(source, [head], |id| Ok(writer.ledger.find(id)?.is_some()))?;
    if let Some(first) = missing.iter().find(|commit| commit.place.is_none()) {
        let location = &source.context().location;
        return Err(Error::Pruned {
            needed: format!("in {location}, the history before {:.12}", first.id),
        });
    }
    receive(writer, source, &missing)?;
    writer.sync_if_durable().map(|()| missing.len() as u64)
}

/// Copies the tags whose commits are here and whose names are free.
fn fetch_tags(writer: &mut Writer, source: &Ledger) -> Result<()> {
    for (name, &target) in source.refs()?.of(RefKind::Tag) {
        writer.racing(|writer| match writer.ledger.refs()?.find(name) {
            None if writer.ledger.find(target)?.is_some() => {
                writer.move_ref(RefKind::Tag, name, Some(target))
            }
            Some(other) if other != target => {
                let warning = format!("the tag {name:?} was not copied, since that name is taken");
                source.context().warn(warning.clone());
                writer.context().warn(warning);
                Ok(())
            }
            _ => Ok(()),
        })?;
    }
    Ok(())
}

pub(crate) fn pull(
    writer: &mut Writer,
    source: &Ledger,
    branch: &str,
    resolver: &mut Resolver,
) -> Result<Transfer> {
    check_related(&writer.ledger, source)?;
    let head = source.head(branch)?;
    let commits = fetch(writer, source, head)?;
    let message = format!("Merge {branch} of {}", source.context().location);
    let merge = writer.racing(|writer| {
        // The source's description of the commit would give its place in the wrong log.
        let theirs = writer.ledger.commit(head)?;
        merge(writer, branch, &theirs, &message, resolver)
    })?;
    fetch_tags(writer, source).map(|()| Transfer { commits, merge })
}

/// `writer` is that of the store that is pushed to.
pub(crate) fn push(writer: &mut Writer, source: &Ledger, branch: &str) -> Result<Transfer> {
    check_related(source, &writer.ledger)?;
    let (ours, mut commits) = (source.commit(source.head(branch)?)?, 0);
    let merge = writer.racing(|writer| {
        if check_loses_nothing(&writer.ledger, source, branch, &ours)? {
            return writer.sync_if_durable().map(|()| Merge::UpToDate(CommitId(ours.id)));
        }
        commits += fetch(writer, source, ours.id)?;
        // Without a lock, the branch may have moved while the commits were written.
        check_loses_nothing(&writer.ledger, source, branch, &ours)?;
        writer.move_ref(RefKind::Branch, branch, Some(ours.id))?;
        Ok(Merge::FastForward(CommitId(ours.id)))
    })?;
    fetch_tags(writer, source).map(|()| Transfer { commits, merge })
}

/// Fails unless the branch of `target` can move to `ours`. Tells whether it is there already.
fn check_loses_nothing(
    target: &Ledger,
    source: &Ledger,
    branch: &str,
    ours: &Arc<CommitInfo>,
) -> Result<bool> {
    let Some(theirs) = target.refs()?.get(RefKind::Branch, branch) else {
        let is_taken = target.refs()?.find(branch).is_some();
        return if is_taken { Err(Error::NameTaken { name: branch.into() }) } else { Ok(false) };
    };
    let theirs = target.commit(theirs)?;
    let is_contained = match source.find(theirs.id)? {
        Some(theirs) => ancestry::merge_bases(source, &[Arc::clone(ours)], &theirs)? == [theirs],
        None if source.may_have_pruned(&theirs)? => {
            return Err(Error::Pruned {
                needed: format!("the history that follows {:.12}", theirs.id),
            });
        }
        None => false,
    };
    let diverged =
        || Error::Diverged { branch: branch.into(), location: target.context().location.clone() };
    is_contained.then_some(theirs.id == ours.id).ok_or_else(diverged)
}
