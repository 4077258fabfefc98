//! The moments at which a disk can be stopped.

use std::{fmt, vec};

use super::SimulatedDisk;
use super::contents::Luck;
use super::image::{Change, Image};
use super::machine::{Machine, SyncSite};

/// A [`SimulatedDisk`] as it was at one moment. It displays as the change that led to it.
#[derive(Clone)]
pub struct CrashPoint {
    image: Image,
    moment: u64,
    last: Option<Change>,
    ignored: Vec<SyncSite>,
}

impl CrashPoint {
    pub(super) fn latest(machine: &Machine) -> Self {
        Self {
            image: machine.image.clone(),
            moment: machine.journal.len() as u64,
            last: machine.journal.last().cloned(),
            ignored: machine.ignored.clone(),
        }
    }

    /// How many changes came before this point; see [`SimulatedDisk::moment`].
    pub fn moment(&self) -> u64 {
        self.moment
    }

    /// A new disk with what a power loss here could leave. Equal seeds give equal fates.
    pub fn lose_power(&self, seed: u64) -> SimulatedDisk {
        // Or one seed would deal the same fate to the last write at every point.
        let seed = seed ^ fastrand::Rng::with_seed(self.moment).u64(..);
        self.boot(self.image.after_power_loss(&mut Luck::from_seed(seed)), seed)
    }

    /// A new disk on which only what was synced is left.
    pub fn lose_unsynced(&self) -> SimulatedDisk {
        self.boot(self.image.after_power_loss(&mut Luck::LoseAll), self.moment)
    }

    /// A new disk on which every process was killed here, with the power still on.
    ///
    /// Locks are free and everything written is visible, but what was not synced still is not:
    /// a later power loss can take it.
    pub fn kill(&self) -> SimulatedDisk {
        self.boot(self.image.clone(), self.moment)
    }

    fn boot(&self, image: Image, seed: u64) -> SimulatedDisk {
        SimulatedDisk::boot(image, seed, self.ignored.clone())
    }
}

impl fmt::Display for CrashPoint {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.last {
            Some(change) => write!(f, "moment {}, after {change}", self.moment),
            None => f.write_str("moment 0, before any change"),
        }
    }
}

impl fmt::Debug for CrashPoint {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "CrashPoint({self})")
    }
}

/// The iterator of [`SimulatedDisk::crash_points`].
pub struct CrashPoints {
    next: Option<CrashPoint>,
    changes: vec::IntoIter<Change>,
}

impl CrashPoints {
    pub(super) fn of(machine: &Machine) -> Self {
        let (image, ignored) = (machine.at_boot.clone(), machine.ignored.clone());
        let first = CrashPoint { image, moment: 0, last: None, ignored };
        Self { next: Some(first), changes: machine.journal.clone().into_iter() }
    }
}

impl Iterator for CrashPoints {
    type Item = CrashPoint;

    fn next(&mut self) -> Option<CrashPoint> {
        let point = self.next.take()?;
        self.next = self.changes.next().map(|change| {
            let mut next = point.clone();
            next.image.apply(&change);
            CrashPoint { moment: point.moment + 1, last: Some(change), ..next }
        });
        Some(point)
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        let len = self.changes.len() + usize::from(self.next.is_some());
        (len, Some(len))
    }
}

impl ExactSizeIterator for CrashPoints {}

impl fmt::Debug for CrashPoints {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("CrashPoints").field("next", &self.next).finish_non_exhaustive()
    }
}
