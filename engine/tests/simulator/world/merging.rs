//! Merges, whether of a commit that is here or as part of a pull.

use std::collections::BTreeSet;

use pipbag::{CommitId, Error, Merge, Resolver, Result};

use super::World;
use crate::model::{Dispute, Item, Items, Meeting, Place, places_of, value_at};
use crate::programs::{self, PLAIN, VERSIONS};
use crate::step::Policy;

/// A merge to try.
#[derive(Clone, Copy)]
pub(super) struct Attempt {
    pub at: usize,
    /// The device that is pulled from, or else `at` again.
    pub from: usize,
    pub ours: CommitId,
    pub theirs: CommitId,
}

#[derive(Debug)]
pub(super) enum Outcome {
    Merged(CommitId),
    Conflicts(Vec<Dispute>),
    /// It failed, for a good reason.
    Refused,
}

impl Outcome {
    pub fn head(&self) -> Option<CommitId> {
        if let Self::Merged(head) = self { Some(*head) } else { None }
    }
}

/// What a resolver is to put, and where.
#[derive(Default)]
struct Decisions {
    places: BTreeSet<Place>,
    items: Items,
}

impl World {
    pub(super) fn merge(
        &mut self,
        at: usize,
        branch: &str,
        theirs: CommitId,
        policy: Policy,
    ) -> Outcome {
        let (branch, ours) = self.devices[at].branch(branch);
        let attempt = Attempt { at, from: at, ours, theirs };
        let outcome = self.join(attempt, policy, |resolver| branch.merge_with(theirs, resolver));
        self.devices[at].confirm_ref(branch.branch_name(), outcome.head().or(Some(ours)));
        outcome
    }

    /// A merge gives the same records, or the same conflicts, from either side.
    pub(super) fn mirror(&mut self, at: usize, with: usize) {
        const SCRATCH: &str = "mirror";
        let [ours, theirs] = [at, with].map(|device| self.devices[device].refs["main"]);
        if !self.fetch(at, with, theirs) {
            return;
        }
        let outcomes = [[ours, theirs], [theirs, ours]].map(|[start, other]| {
            self.delete_branch(at, SCRATCH);
            self.create_branch(at, SCRATCH, start);
            self.merge(at, SCRATCH, other, Policy::GiveUp)
        });
        self.delete_branch(at, SCRATCH);
        match &outcomes {
            [Outcome::Merged(one), Outcome::Merged(other)] => {
                assert_eq!(self.model[*one].contents, self.model[*other].contents, "by sides");
            }
            [Outcome::Conflicts(one), Outcome::Conflicts(other)] => assert_eq!(one, other),
            [Outcome::Refused, _] | [_, Outcome::Refused] => return,
            _ => panic!("the side decides how a merge ends: {outcomes:?}"),
        }
        self.count("mirrored");
    }

    /// Runs a merge without a resolver, and again with one if it has conflicts.
    pub(super) fn join(
        &mut self,
        attempt: Attempt,
        policy: Policy,
        run: impl Fn(Resolver) -> Result<Merge>,
    ) -> Outcome {
        if self.cannot_see_migration(attempt) {
            return Outcome::Refused;
        }
        let (mut result, mut decisions) = (run(Resolver::new()), Decisions::default());
        let meeting = || Meeting::new(&self.model, attempt.ours, attempt.theirs);
        if let Err(Error::Conflicts(conflicts)) = &result {
            let disputes: Vec<_> = conflicts.iter().map(programs::dispute).collect();
            meeting().check_disputes(&disputes);
            self.devices[attempt.at].confirm();
            self.count("Conflicts");
            if policy == Policy::GiveUp {
                return Outcome::Conflicts(disputes);
            }
            let resolver;
            (resolver, decisions) = self.decide(attempt, policy, &disputes);
            result = run(resolver);
        }
        match result {
            Ok(Merge::Committed(commit)) => self.check_new_commit(attempt, commit, &decisions),
            Ok(merge) => self.check_move(attempt, merge),
            Err(error) => {
                self.excuse_merge(attempt, &error);
                return Outcome::Refused;
            }
        }
        Outcome::Merged(result.unwrap().head())
    }

    fn decide(
        &mut self,
        Attempt { ours, theirs, .. }: Attempt,
        policy: Policy,
        disputes: &[Dispute],
    ) -> (Resolver<'static>, Decisions) {
        let [ours, theirs] = [ours, theirs].map(|side| &self.model[side]);
        let version = ours.contents.version.max(theirs.contents.version);
        // After a change of type has been reverted, there is no telling which type a rule needs.
        let has_type = !ours.has_undone_type && !theirs.has_undone_type;
        if matches!(policy, Policy::Discard | Policy::Rewrite) && has_type {
            let keys = disputes.iter().map(|dispute| dispute.key);
            let rewritten = keys.clone().filter(|_| policy == Policy::Rewrite);
            let items: Items = rewritten
                .map(|key| (key, Item::new(self.fresh_value(), version > PLAIN)))
                .collect();
            let places = keys.flat_map(places_of).collect();
            return (VERSIONS[version].resolver(items.clone()), Decisions { places, items });
        }
        let (resolver, winner) = match policy {
            Policy::Theirs => (Resolver::theirs(), theirs),
            _ => (Resolver::ours(), ours),
        };
        let places = disputes.iter().flat_map(Dispute::places).collect();
        (resolver, Decisions { places, items: winner.contents.items.clone() })
    }

    fn check_new_commit(&mut self, attempt: Attempt, commit: CommitId, decisions: &Decisions) {
        let [ours, theirs] = [attempt.ours, attempt.theirs].map(|side| &self.model[side]);
        let is_needless = ours.has_all_edits_of(theirs) || theirs.has_all_edits_of(ours);
        assert!(!is_needless, "a merge commit, though one side had every edit");
        let parents = self.devices[attempt.at].store.find_commit(commit).unwrap().parents;
        assert_eq!(parents, [ours.id, theirs.id]);

        let found = self.read(attempt.at, commit);
        let versions = [ours, theirs].map(|side| side.contents.version);
        let may_go_back = ours.has_undone_type || theirs.has_undone_type;
        let is_newest = found.version == versions[0].max(versions[1]);
        assert!(is_newest || may_go_back, "the versions {versions:?} gave {}", found.version);
        let meeting = Meeting::new(&self.model, ours.id, theirs.id);
        let decided = meeting.decided(&decisions.places);
        meeting.check_result(&found.items, &decided);
        for &place in &decisions.places {
            let [found, decided] = [&found.items, &decisions.items].map(|it| value_at(it, place));
            assert_eq!(found, decided, "the resolver was not heeded at {place:?}");
        }

        let is_across = programs::stage(versions[0]) != programs::stage(versions[1]);
        self.count(if is_across { "merge across a migration" } else { "merge" });
        self.model.add(commit, &parents, found, &decided);
    }

    /// Without a new commit, a branch ends at a side that has every edit. If both have, every
    /// device picks the same.
    pub(super) fn check_move(&mut self, attempt: Attempt, merge: Merge) {
        let Attempt { at, ours, theirs, .. } = attempt;
        let [taken, left] = match merge {
            Merge::UpToDate(head) if head == ours => [ours, theirs],
            Merge::FastForward(head) if head == theirs && head != ours => [theirs, ours],
            _ => panic!("{ours} and {theirs} gave {merge:?}"),
        };
        let [winner, loser] = [taken, left].map(|side| &self.model[side]);
        assert!(winner.has_all_edits_of(loser), "{merge:?} has lost edits");
        if taken != ours {
            assert_eq!(self.read(at, taken), winner.contents, "a commit has changed on its way");
        }
        if taken != left && loser.has_all_edits_of(winner) {
            assert!(!self.preferences.contains(&[left, taken]), "two devices swap their heads");
            self.preferences.insert([taken, left]);
            self.count("same edits");
        }
    }
}
