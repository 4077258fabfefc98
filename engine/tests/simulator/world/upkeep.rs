//! Branches, tags, and the work that changes no record.

use pipbag::{CommitId, Format};

use super::World;
use crate::programs::collect;
use crate::step::Age;

impl World {
    pub(super) fn toggle_branch(&mut self, at: usize, name: &str, commit: Age) {
        if !self.delete_branch(at, name) {
            self.create_branch(at, name, self.devices[at].commit(commit));
        }
    }

    pub(super) fn create_branch(&mut self, at: usize, name: &str, start: CommitId) {
        self.devices[at].store.create_branch_at(name, start).unwrap();
        self.devices[at].confirm_ref(name, Some(start));
    }

    /// Returns whether there was one.
    pub(super) fn delete_branch(&mut self, at: usize, name: &str) -> bool {
        let device = &mut self.devices[at];
        let Some(&head) = device.refs.get(name) else { return false };
        assert_eq!(device.store.delete_branch(name).unwrap(), head);
        device.confirm_ref(name, None);
        true
    }

    pub(super) fn toggle_tag(&mut self, at: usize, name: &str, commit: Age) {
        let device = &mut self.devices[at];
        let target = (!device.refs.contains_key(name)).then(|| device.commit(commit));
        match target {
            Some(target) => device.store.create_tag(name, target).unwrap(),
            None => device.store.delete_tag(name).unwrap(),
        };
        device.confirm_ref(name, target);
    }

    pub(super) fn checkpoint(&mut self, at: usize) {
        self.devices[at].store.checkpoint().unwrap();
        self.devices[at].confirm();
    }

    pub(super) fn compact(&mut self, at: usize) {
        assert_eq!(self.devices[at].store.compact().unwrap().commits_dropped, 0);
        self.devices[at].confirm();
    }

    pub(super) fn prune(&mut self, at: usize, before: Option<Age>) {
        let device = &mut self.devices[at];
        let log = collect(device.store.log_all());
        let first = before.map(|age| &self.model[device.commit(age)]);
        match first {
            Some(first) => device.store.prune(first.id).unwrap(),
            None => device.store.prune_unreachable().unwrap(),
        };
        let mut dropped = first.map(|first| first.ancestors.clone()).unwrap_or_default();
        first.inspect(|first| _ = dropped.remove(first.number));
        for commit in log.iter().map(|commit| &self.model[commit.id]) {
            let may_go =
                dropped.contains(commit.number) && !device.refs.values().any(|&it| it == commit.id);
            assert!(may_go || device.holds(commit.id), "pruning has dropped too much");
        }
        device.gaps |= dropped;
        device.confirm();
        self.check_refs(at);
    }

    pub(super) fn upgrade(&mut self, at: usize) {
        let device = &mut self.devices[at];
        device.store.upgrade().unwrap();
        let was_old = std::mem::replace(&mut device.format, Format::V2) == Format::V1;
        device.confirm();
        if was_old {
            self.count("upgrade");
            self.check_refs(at);
        }
    }
}
