//! The end of every run, at which all devices sync until they agree.

use pipbag::Merge;

use super::World;
use crate::programs::Program;
use crate::step::Policy;

impl World {
    pub(super) fn settle(&mut self) {
        let (count, states) = (self.devices.len(), self.model.states().iter());
        let version = states.map(|state| state.contents.version).max().unwrap_or_default();
        for at in 0..count {
            self.upgrade(at);
            self.reopen(at, Program { version, has_list: true });
        }
        let stranded: Vec<_> = (1..count).filter(|&from| !self.catch_up(0, from)).collect();
        for at in 1..count {
            if stranded.contains(&at) || !self.catch_up(at, 0) {
                self.clone_afresh(at, 0);
                self.count("stranded");
            }
        }

        let head = self.devices[0].refs["main"];
        for (at, device) in self.devices.iter().enumerate() {
            assert_eq!(device.refs["main"], head, "the devices have not converged");
            let next = &self.devices[(at + 1) % count].store;
            for transfer in [device.store.pull(next).unwrap(), device.store.push(next).unwrap()] {
                assert_eq!((transfer.commits, transfer.merge), (0, Merge::UpToDate(head)));
            }
        }
    }

    /// Fails only where pruning or a reverted migration stands in the way.
    fn catch_up(&mut self, at: usize, from: usize) -> bool {
        self.pull(at, "main", from, Policy::Ours).head().is_some()
    }
}
