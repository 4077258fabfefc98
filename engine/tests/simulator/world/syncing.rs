//! Fetches, pulls and pushes.

use pipbag::{CommitId, Error, Merge, Resolver};

use super::World;
use super::merging::{Attempt, Outcome};
use crate::step::Policy;

impl World {
    /// Returns whether the commit has arrived.
    pub(super) fn fetch(&mut self, at: usize, from: usize, commit: CommitId) -> bool {
        self.inherit_gaps(at, from);
        let result = self.devices[at].store.fetch(&self.devices[from].store, commit);
        match &result {
            Ok(fetched) => assert_eq!(*fetched, commit),
            Err(error) => self.excuse_transfer([from, at], commit, error),
        }
        self.devices[at].confirm();
        result.is_ok()
    }

    pub(super) fn announce(&mut self) {
        self.devices.iter_mut().for_each(|device| device.announced = Some(device.refs["main"]));
    }

    pub(super) fn take_announced(&mut self, at: usize, from: usize, policy: Policy) {
        let source = &self.devices[from];
        if let Some(head) = source.announced.filter(|&head| source.holds(head))
            && self.fetch(at, from, head)
        {
            self.merge(at, "main", head, policy);
        }
    }

    pub(super) fn pull(&mut self, at: usize, branch: &str, from: usize, policy: Policy) -> Outcome {
        self.inherit_gaps(at, from);
        let ((source, theirs), store) =
            (self.devices[from].branch(branch), self.devices[at].store.clone());
        let name = source.branch_name();
        let outcome = if let Some(&ours) = self.devices[at].refs.get(name) {
            let branch = store.branch(name).unwrap();
            let pull = |resolver: Resolver<'_>| Ok(branch.pull_with(&source, resolver)?.merge);
            self.join(Attempt { at, from, ours, theirs }, policy, pull)
        } else {
            match store.pull_branch(&source, name, Resolver::new()) {
                Ok(transfer) => self.check_new_branch(at, theirs, transfer.merge),
                Err(error) => {
                    self.excuse_transfer([from, at], theirs, &error);
                    Outcome::Refused
                }
            }
        };
        self.confirm_transfer([from, at], name, outcome.head());
        outcome
    }

    pub(super) fn push(&mut self, at: usize, branch: &str, to: usize) {
        self.inherit_gaps(to, at);
        let (branch, pushed) = self.devices[at].branch(branch);
        let there = self.devices[to].refs.get(branch.branch_name()).copied();
        let is_safe = there.is_none_or(|it| self.model[pushed].has_all_edits_of(&self.model[it]));
        let result = branch.push(&self.devices[to].store).map(|transfer| transfer.merge);
        match (&result, there) {
            (&Ok(merge), Some(ours)) => {
                assert!(is_safe, "a push that lacks edits gave {merge:?}");
                self.check_move(Attempt { at: to, from: at, ours, theirs: pushed }, merge);
                self.count("push");
            }
            (&Ok(merge), None) => _ = self.check_new_branch(to, pushed, merge),
            (Err(Error::Diverged { .. }), _) if !is_safe => self.count("Diverged"),
            (Err(error), _) => self.excuse_transfer([at, to], pushed, error),
        }
        self.confirm_transfer([at, to], branch.branch_name(), result.ok().map(Merge::head));
    }

    fn check_new_branch(&mut self, at: usize, head: CommitId, merge: Merge) -> Outcome {
        assert_eq!(merge, Merge::FastForward(head));
        self.check_revision(at, head);
        self.count("new branch");
        Outcome::Merged(head)
    }

    /// A transfer that succeeds also brings the tags of the commits that the receiver has.
    fn confirm_transfer(&mut self, [from, to]: [usize; 2], branch: &str, head: Option<CommitId>) {
        let [source, receiver] = self.devices.get_disjoint_mut([from, to]).unwrap();
        if let Some(head) = head {
            receiver.refs.insert(branch.into(), head);
            for tag in source.store.tags().unwrap() {
                if receiver.holds(tag.commit) {
                    receiver.refs.entry(tag.name).or_insert(tag.commit);
                }
            }
        }
        receiver.confirm();
    }

    fn inherit_gaps(&mut self, at: usize, from: usize) {
        let gaps = self.devices[from].gaps.clone();
        self.devices[at].gaps |= gaps;
    }
}
