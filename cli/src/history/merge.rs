//! `pipbag merge` and `pipbag revert`.

use anyhow::Result;
use pipbag_json::history::{Committed, Merged};

use super::conflicts::{self, Preference};
use crate::output::{Output, examples, progress};
use crate::session::Session;

/// Merge a revision into the current branch, field by field
///
/// Edits to different records, or to different fields of one, merge by themselves. Conflicts are
/// shown with base, ours and theirs, and then nothing is changed.
#[derive(Debug, clap::Args)]
#[command(after_help = examples(&[
    "pipbag merge draft",
    "pipbag merge draft --theirs",
    "pipbag -b draft merge main",
]))]
pub struct Merge {
    /// What to merge: a branch, a tag, a commit's sum, draft~3 or a time
    revision: String,

    #[command(flatten)]
    preference: Preference,
}

impl Merge {
    pub fn run(self, session: &Session, out: &mut Output) -> Result<()> {
        let store = session.open_writable()?;
        let merge = || store.merge_with(self.revision.as_str(), self.preference.resolver());
        let merge =
            progress::during("Merging", merge).map_err(|error| conflicts::report(error, out))?;
        let branch = store.branch_name();
        Ok(out.outcome(&Merged::new(merge, branch), &describe(merge, branch))?)
    }
}

/// What a merge did to a branch, as a sentence.
pub fn describe(merge: pipbag::Merge, branch: &str) -> String {
    let commit = merge.head();
    let verb = match merge {
        pipbag::Merge::UpToDate(_) => "is up to date at",
        pipbag::Merge::FastForward(_) => "moved forward to",
        _ => "has the merge commit",
    };
    format!("Branch {branch} {verb} {commit:.12}")
}

/// Undo a commit's changes with a new commit
///
/// Later changes are kept. Where they touch the same fields, that is a conflict, in which theirs is
/// the record as it was before the commit.
#[derive(Debug, clap::Args)]
#[command(after_help = examples(&["pipbag revert main", "pipbag revert main~2"]))]
pub struct Revert {
    /// The commit to undo: a branch, a tag, a commit's sum, main~3 or a time
    revision: String,

    #[command(flatten)]
    preference: Preference,
}

impl Revert {
    pub fn run(self, session: &Session, out: &mut Output) -> Result<()> {
        let store = session.open_writable()?;
        let (target, head) =
            (store.find_commit(self.revision.as_str())?.id, store.read()?.commit_id());
        let commit =
            progress::during("Reverting", || store.revert_with(target, self.preference.resolver()))
                .map_err(|error| conflicts::report(error, out))?;
        let sentence = match commit == head {
            true => format!("Nothing of {target:.12} is left to undo"),
            false => format!("Reverted {target:.12} as {commit:.12}"),
        };
        Ok(out.outcome(&Committed::new(head, commit), &sentence)?)
    }
}
