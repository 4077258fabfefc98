//! Branches and tags.

use std::collections::BTreeMap;
use std::sync::Arc;

use crate::format::pippin::Sum;
use crate::storage::error::{Error, Result};

/// The branch that every store has.
pub(crate) const MAIN: &str = "main";
const MAX_NAME_LEN: usize = 255;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum RefKind {
    Branch,
    Tag,
}

impl RefKind {
    pub const ALL: [Self; 2] = [Self::Branch, Self::Tag];

    pub fn noun(self) -> &'static str {
        if self == Self::Branch { "branch" } else { "tag" }
    }
}

/// Refuses names that a revision could not spell, or that would upset a terminal.
pub(crate) fn check_name(name: &str) -> Result<()> {
    let is_special = |c: char| c.is_control() || c.is_whitespace() || "~^@:".contains(c);
    let reason = match name {
        "" => "a branch or tag needs a name",
        "HEAD" => "it stands for the current branch",
        _ if name.len() > MAX_NAME_LEN => "a name may take at most 255 bytes",
        _ if name.starts_with('-') => "a name may not start with a hyphen",
        _ if name.contains(is_special) => "a name may not hold spaces, control codes or ~ ^ @ :",
        _ => return Ok(()),
    };
    Err(Error::InvalidText { text: name.chars().take(MAX_NAME_LEN).collect(), reason })
}

/// Each kind is shared apart, so that a commit does not copy the tags.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Refs([Arc<BTreeMap<Arc<str>, Sum>>; 2]);

impl Refs {
    pub fn of(&self, kind: RefKind) -> &BTreeMap<Arc<str>, Sum> {
        &self.0[kind as usize]
    }

    pub fn get(&self, kind: RefKind, name: &str) -> Option<Sum> {
        self.of(kind).get(name).copied()
    }

    /// The branch or tag with this name.
    pub fn find(&self, name: &str) -> Option<Sum> {
        RefKind::ALL.into_iter().find_map(|kind| self.get(kind, name))
    }

    pub fn iter(&self) -> impl Iterator<Item = (RefKind, &str, Sum)> {
        let of = |kind| self.of(kind).iter().map(move |(name, &target)| (kind, &**name, target));
        RefKind::ALL.into_iter().flat_map(of)
    }

    pub fn set(&mut self, kind: RefKind, name: &str, target: Option<Sum>) {
        let refs = Arc::make_mut(&mut self.0[kind as usize]);
        match target {
            Some(target) => refs.insert(name.into(), target),
            None => refs.remove(name),
        };
    }

    pub fn require(&self, kind: RefKind, name: &str) -> Result<Sum> {
        self.get(kind, name).ok_or_else(|| {
            let nearest =
                crate::storage::error::nearest(name, self.of(kind).keys().map(|known| &**known));
            match kind {
                RefKind::Branch => Error::NoSuchBranch { name: name.into(), nearest },
                RefKind::Tag => Error::NoSuchTag { name: name.into(), nearest },
            }
        })
    }
}
