//! Applies each commit to its first parent and checks the state sum.
//!
//! First parents form a forest whose roots are snapshots. One depth-first walk that undoes its
//! changes on the way back visits every commit in linear time, however branches interleave.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::mem;

use super::load::{Contents, Located};
use super::{FileInfo, State, SumRule, Warning};
use crate::format::pippin::{Change, ChangeKind, Commit, Element, Error, Result, Snapshot, Sum};

/// Turns the snapshots and commits into states, in no particular order.
pub(super) fn replay(contents: &mut Contents) -> Result<Vec<State>> {
    let mut walk = Walk { files: &contents.files, ..Walk::default() };
    for commit in mem::take(&mut contents.commits) {
        if let Some(&parent) = commit.record.parents.first() {
            walk.children.entry(parent).or_default().push(commit);
        }
    }
    let newest_snapshot = contents.snapshots.last().map(|snapshot| snapshot.file);
    for snapshot in mem::take(&mut contents.snapshots) {
        walk.descend_from(snapshot.record)?;
    }

    let mut orphans: Vec<_> = walk.children.into_values().flatten().collect();
    orphans.retain(|commit| !walk.reached.contains(&commit.record.state));
    orphans.sort_unstable_by_key(|commit| (commit.file, commit.offset));
    orphans.dedup_by_key(|commit| commit.file);
    for Located { file, offset, record } in orphans {
        let path = contents.files[file].path.clone();
        let error = Error::MissingParent { offset, parent: record.parents[0] };
        if Some(file) > newest_snapshot {
            // A damaged file explains the gap better than the commit that falls into it.
            return Err(match contents.warnings.pop() {
                Some(cause) => cause.error.in_file(&cause.path),
                None => error.in_file(&path),
            });
        }
        let consequence = "it and its descendants are left out, up to the next snapshot";
        contents.warnings.push(Warning { path, error, consequence });
    }
    Ok(walk.states)
}

/// The XOR of a state's element sums, by both rules.
#[derive(Clone, Copy)]
struct Totals {
    actual: Sum,
    /// What the state's own sum implies, which is what the original carries forward.
    claimed: Sum,
}

enum Step {
    Enter(Box<Located<Commit>>, Totals),
    /// Restores these element sums; `None` stands for an absent element.
    Leave(Vec<(u64, Option<Sum>)>),
}

#[derive(Default)]
struct Walk<'a> {
    files: &'a [FileInfo],
    /// Commits that are still to be visited, by first parent.
    children: HashMap<Sum, Vec<Located<Commit>>>,
    /// The element sums of the state where the walk stands.
    elements: HashMap<u64, Sum>,
    steps: Vec<Step>,
    reached: HashSet<Sum>,
    states: Vec<State>,
}

impl Walk<'_> {
    fn descend_from(&mut self, snapshot: Snapshot) -> Result<()> {
        let Snapshot { meta, parents, elements, state: sum } = snapshot;
        self.elements = elements.iter().map(|element| (element.id, element.sum)).collect();
        let actual = elements.iter().fold(Sum::default(), |total, element| total ^ element.sum);
        let insert = |Element { id, data, sum }| Change { kind: ChangeKind::Insert, id, data, sum };
        let element_count = elements.len() as u64;
        let changes = elements.into_iter().map(insert).collect();
        self.arrive(
            State { sum, meta, parents, base: None, changes, element_count, rule: SumRule::True },
            Totals { actual, claimed: actual },
        );

        while let Some(step) = self.steps.pop() {
            match step {
                Step::Enter(commit, parent) => {
                    let path = &self.files[commit.file].path;
                    self.enter(*commit, parent).map_err(|error| error.in_file(path))?;
                }
                Step::Leave(undo) => {
                    for (id, sum) in undo {
                        self.set(id, sum);
                    }
                }
            }
        }
        Ok(())
    }

    /// Records a state, unless it is a repeat, and schedules its children.
    fn arrive(&mut self, state: State, totals: Totals) {
        if self.reached.insert(state.sum) {
            let children = self.children.remove(&state.sum).unwrap_or_default();
            let steps = children.into_iter().rev().map(|child| Step::Enter(child.into(), totals));
            self.steps.extend(steps);
            self.states.push(state);
        }
    }

    fn set(&mut self, id: u64, sum: Option<Sum>) -> Option<Sum> {
        match sum {
            Some(sum) => self.elements.insert(id, sum),
            None => self.elements.remove(&id),
        }
    }

    fn enter(&mut self, commit: Located<Commit>, parent: Totals) -> Result<()> {
        let Located { file, offset, record: Commit { meta, parents, changes, state: sum } } =
            commit;
        let changes = self.net_changes(changes, offset)?;
        let (mut actual, mut stale) = (parent.actual, parent.claimed);
        let mut undo = Vec::with_capacity(changes.len());
        for change in &changes {
            let old =
                self.set(change.id, (change.kind != ChangeKind::Delete).then_some(change.sum));
            let difference = old.unwrap_or_default() ^ change.sum;
            actual ^= difference;
            if change.kind != ChangeKind::Replace {
                stale ^= difference;
            }
            undo.push((change.id, old));
        }
        self.steps.push(Step::Leave(undo));

        // The original also accepts a partition id that was left out of the sums.
        let claimed = [self.files[file].header.partition, None]
            .into_iter()
            .map(|partition| sum ^ meta.sum_in_partition(partition, &parents))
            .find(|&claimed| claimed == actual || claimed == stale)
            .ok_or(Error::StateSum { offset, state: sum })?;
        let rule = if claimed == actual { SumRule::True } else { SumRule::Stale };
        let (base, element_count) = (parents.first().copied(), self.elements.len() as u64);
        self.arrive(
            State { sum, meta, parents, base, changes, element_count, rule },
            Totals { actual, claimed },
        );
        Ok(())
    }

    /// Sorts changes by id and checks that they fit. Of several changes to one id, the last wins.
    fn net_changes(&self, changes: Vec<Change>, offset: u64) -> Result<Vec<Change>> {
        let mut by_id = BTreeMap::new();
        for change in changes {
            let repeated = by_id.contains_key(&change.id);
            by_id.insert(change.id, (change, repeated));
        }
        let mut net = Vec::with_capacity(by_id.len());
        for (id, (change, repeated)) in by_id {
            let exists = self.elements.contains_key(&id);
            if !repeated && exists == (change.kind == ChangeKind::Insert) {
                return Err(Error::ChangeMisfit { offset, id });
            }
            match (change.kind, exists) {
                (ChangeKind::Delete, false) => {}
                (ChangeKind::Delete, true) => net.push(change),
                (_, false) => net.push(Change { kind: ChangeKind::Insert, ..change }),
                (_, true) => net.push(Change { kind: ChangeKind::Replace, ..change }),
            }
        }
        Ok(net)
    }
}
