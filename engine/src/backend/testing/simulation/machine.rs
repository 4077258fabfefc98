//! A running disk: its state, its history, and who holds its locks.

use std::collections::HashSet;
use std::fmt;
use std::panic::Location;

use fastrand::Rng;

use super::directory::Inode;
use super::fault::Faults;
use super::image::{Change, Image};

/// A line of code that syncs: a caller of [`File::sync`](crate::backend::File::sync), or one of
/// the file backend's own syncs of new files and folders. It displays as `file:line:column`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct SyncSite(&'static Location<'static>);

impl fmt::Display for SyncSite {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

pub(super) struct Machine {
    pub(super) at_boot: Image,
    /// What leads from `at_boot` to `image`.
    pub(super) journal: Vec<Change>,
    pub(super) image: Image,
    pub(super) faults: Faults,
    pub(super) rng: Rng,
    pub(super) locked: HashSet<Inode>,
    pub(super) sync_sites: Vec<SyncSite>,
    pub(super) ignored: Vec<SyncSite>,
}

impl fmt::Debug for Machine {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:?} at moment {}", self.image, self.journal.len())
    }
}

impl Machine {
    pub(super) fn new(image: Image, seed: u64, ignored: Vec<SyncSite>) -> Self {
        Self {
            at_boot: image.clone(),
            journal: Vec::new(),
            image,
            faults: Faults::default(),
            rng: Rng::with_seed(seed),
            locked: HashSet::new(),
            sync_sites: Vec::new(),
            ignored,
        }
    }

    pub(super) fn apply(&mut self, change: Change) {
        self.image.apply(&change);
        self.journal.push(change);
    }

    /// Notes where a sync comes from, and says whether to carry it out.
    pub(super) fn heeds_sync(&mut self, caller: &'static Location<'static>) -> bool {
        let site = SyncSite(caller);
        if !self.sync_sites.contains(&site) {
            self.sync_sites.push(site);
        }
        !self.ignored.contains(&site)
    }
}
