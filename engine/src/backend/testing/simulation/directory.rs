//! A folder's entries, in the cache and on the platter.

use std::collections::BTreeMap;
use std::ffi::OsString;

use super::contents::Luck;

pub(super) type Inode = usize;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Node {
    File(Inode),
    Folder,
}

pub(super) type Entries = BTreeMap<OsString, Node>;

/// Gives a node a name, takes one from it, or both at once.
#[derive(Clone, Debug)]
pub(super) struct Relink {
    pub(super) node: Node,
    pub(super) from: Option<OsString>,
    pub(super) to: Option<OsString>,
}

impl Relink {
    fn apply(&self, entries: &mut Entries) {
        // If an earlier change was lost, the name may belong to another node.
        if let Some(from) = &self.from
            && entries.get(from) == Some(&self.node)
        {
            entries.remove(from);
        }
        if let Some(to) = &self.to {
            entries.insert(to.clone(), self.node);
        }
    }
}

#[derive(Clone, Debug, Default)]
pub(super) struct Directory {
    pub(super) cached: Entries,
    durable: Entries,
    unsynced: Vec<Relink>,
}

impl Directory {
    pub(super) fn relink(&mut self, relink: Relink) {
        relink.apply(&mut self.cached);
        self.unsynced.push(relink);
    }

    pub(super) fn sync(&mut self) {
        self.durable.clone_from(&self.cached);
        self.unsynced.clear();
    }

    pub(super) fn after_power_loss(&self, luck: &mut Luck) -> Self {
        let mut durable = self.durable.clone();
        for relink in self.unsynced.iter().filter(|_| luck.keeps()) {
            relink.apply(&mut durable);
        }
        Self { cached: durable.clone(), durable, unsynced: Vec::new() }
    }
}
