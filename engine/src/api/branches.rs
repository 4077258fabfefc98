//! Branches and tags.

use std::sync::Arc;

use super::Store;
use crate::history::{CommitId, Revision};
use crate::storage::error::{Error, Result};
use crate::storage::log::{self, MAIN, RefKind};

/// A branch or a tag.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Ref {
    /// Its name.
    pub name: String,
    /// The commit that it names.
    pub commit: CommitId,
}

/// Branches and tags share their names, which take up to 255 bytes and hold no spaces, control
/// codes or `~ ^ @ :`. A name that would be [read as a commit's id](Revision) is refused. Making
/// one copies nothing.
impl Store {
    /// The branch that this handle reads and writes.
    pub fn branch_name(&self) -> &str {
        &self.branch
    }

    /// A handle on a branch that exists.
    ///
    /// # Errors
    ///
    /// [`Error::NoSuchBranch`], with the nearest name.
    pub fn branch(&self, name: &str) -> Result<Self> {
        self.ledger()?.head(name).map(|_| self.on(name))
    }

    fn on(&self, branch: &str) -> Self {
        Self { shared: Arc::clone(&self.shared), branch: branch.into() }
    }

    /// Starts a branch at this one's head, and returns a handle on it.
    ///
    /// # Errors
    ///
    /// [`Error::NameTaken`], or [`Error::InvalidText`] for a name that is not allowed.
    pub fn create_branch(&self, name: &str) -> Result<Self> {
        self.create_branch_at(name, "HEAD")
    }

    /// Starts a branch at any revision, and returns a handle on it.
    pub fn create_branch_at(&self, name: &str, revision: impl Into<Revision>) -> Result<Self> {
        self.create_ref(RefKind::Branch, name, &revision.into()).map(|_| self.on(name))
    }

    /// Deletes any branch but `main`, and returns its head. Its commits stay until they are pruned.
    pub fn delete_branch(&self, name: &str) -> Result<CommitId> {
        if name == MAIN {
            return Err(Error::InvalidText {
                text: name.into(),
                reason: "every store keeps this branch",
            });
        }
        self.delete_ref(RefKind::Branch, name)
    }

    /// Every branch, by name.
    pub fn branches(&self) -> Result<Vec<Ref>> {
        self.refs(RefKind::Branch)
    }

    /// Gives a revision a name that never moves, and returns its commit.
    ///
    /// # Errors
    ///
    /// [`Error::NameTaken`], or [`Error::InvalidText`] for a name that is not allowed.
    pub fn create_tag(&self, name: &str, revision: impl Into<Revision>) -> Result<CommitId> {
        self.create_ref(RefKind::Tag, name, &revision.into())
    }

    /// Deletes a tag, and returns the commit that it named.
    pub fn delete_tag(&self, name: &str) -> Result<CommitId> {
        self.delete_ref(RefKind::Tag, name)
    }

    /// Every tag, by name.
    pub fn tags(&self) -> Result<Vec<Ref>> {
        self.refs(RefKind::Tag)
    }

    fn refs(&self, kind: RefKind) -> Result<Vec<Ref>> {
        let describe =
            |(name, &id): (&Arc<str>, _)| Ref { name: name.to_string(), commit: CommitId(id) };
        Ok(self.ledger()?.refs()?.of(kind).iter().map(describe).collect())
    }

    fn create_ref(&self, kind: RefKind, name: &str, revision: &Revision) -> Result<CommitId> {
        log::check_name(name)?;
        self.writer()?.racing(|writer| {
            if writer.ledger.refs()?.find(name).is_some() {
                return Err(Error::NameTaken { name: name.into() });
            }
            let target = self.resolve(&writer.ledger, revision)?.id;
            Revision::check_is_no_id(
                &writer.ledger,
                name,
                (kind == RefKind::Tag).then_some(target),
            )?;
            writer.move_ref(kind, name, Some(target)).map(|()| CommitId(target))
        })
    }

    fn delete_ref(&self, kind: RefKind, name: &str) -> Result<CommitId> {
        self.writer()?.racing(|writer| {
            let target = writer.ledger.refs()?.require(kind, name)?;
            writer.move_ref(kind, name, None).map(|()| CommitId(target))
        })
    }
}

#[cfg(test)]
mod tests {
    use super::{Error, RefKind, Store};

    /// The first release made such names, which no public call does now.
    #[test]
    fn a_stored_name_that_is_a_whole_id_does_not_stand_in_for_it() {
        let store = Store::memory().unwrap();
        let root = store.read().unwrap().commit_id();
        let other = "f".repeat(64);
        store.writer().unwrap().move_ref(RefKind::Tag, &other, Some(root.0)).unwrap();
        assert!(matches!(store.at(&other), Err(Error::UnknownRevision { .. })));
        assert_eq!(store.at(format!("tag:{other}")).unwrap().commit_id(), root);
        assert_eq!(store.delete_tag(&other).unwrap(), root);
    }
}
