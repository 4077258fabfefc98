//! Reads the past back.

use pipbag::CommitId;

use super::World;
use crate::model::Commits;
use crate::programs::{Ballast, VERSIONS, collect, stage};
use crate::step::Age;

impl World {
    pub(super) fn check_revision(&self, at: usize, commit: CommitId) {
        assert_eq!(self.read(at, commit), self.model[commit].contents, "a revision has changed");
    }

    pub(super) fn check_refs(&self, at: usize) {
        self.devices[at].refs.values().for_each(|&commit| self.check_revision(at, commit));
    }

    pub(super) fn compare(&mut self, at: usize, ages: [Age; 2]) {
        let commits = ages.map(|age| self.devices[at].commit(age));
        commits.iter().for_each(|&commit| self.check_revision(at, commit));
        let [old, new] = commits.map(|commit| &self.model[commit].contents);
        let view = self.devices[at].store.at(commits[0]).unwrap();
        VERSIONS[old.version].check_queries(&view, &old.items);
        // No one type reads the records from both sides of a migration.
        if stage(old.version) == stage(new.version) {
            let (store, items) = (&self.devices[at].store, [&old.items, &new.items]);
            VERSIONS[new.version].check_diff(store, commits, items);
            self.count("diff");
        }
    }

    pub(super) fn verify(&self, at: usize) {
        let store = &self.devices[at].store;
        let verification = store.verify().unwrap();
        assert!(verification.is_sound(), "{:?}", verification.problems);
        assert_eq!(verification.commits, store.stats().unwrap().commits);
    }

    /// Checks that a device has all the history that it should, and reads every revision.
    pub(super) fn audit(&mut self, at: usize) {
        let device = &self.devices[at];
        let (log, mut listed) = (collect(device.store.log_all()), Commits::new());
        for commit in &log {
            assert_eq!(commit.parents, self.model[commit.id].parents);
            listed.insert(self.model[commit.id].number);
            self.check_revision(at, commit.id);
        }
        for &head in device.refs.values() {
            let missing = &self.model[head].ancestors - &listed - &device.gaps;
            assert!(missing.is_empty(), "commits that nobody has pruned are gone");
        }
        let ballast = device.store.read().unwrap().len::<Ballast>().unwrap();
        assert_eq!(ballast, u64::from(self.setup.ballast));
        (1..4).for_each(|part| self.compare(at, [log.len() * part / 4, part]));
        self.verify(at);
    }
}
