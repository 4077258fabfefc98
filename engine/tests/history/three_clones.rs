//! Random histories over three clones, against a model. `PIPBAG_SEEDS=100` runs more of them.

use std::sync::Arc;

use fastrand::Rng;
use pipbag::backend::MemoryBackend;
use pipbag::{Change, CommitId, Durability, Error, Merge, Options, Resolver, Result, Store};

use crate::model::{Items, Model};
use crate::support::{Item, all, assert_sound, head, item, items_at};

const IDS: u32 = 12;
const STEPS: usize = 120;

struct World {
    random: Rng,
    model: Model,
    backends: [Arc<MemoryBackend>; 3],
    clones: Vec<Store>,
    prunes: bool,
}

fn options() -> Options {
    Store::options().durability(Durability::Unsynced).checkpoint_after(40 << 10).log_size(8 << 10)
}

impl World {
    fn new(seed: u64, prunes: bool) -> Self {
        let backends = [(); 3].map(|()| Arc::new(MemoryBackend::new()));
        let origin = options().open_backend(backends[0].clone()).unwrap();
        let mut model = Model::default();
        model.add(head(&origin), &[], Items::new());
        let clone =
            |at: usize| options().clone_into_backend(&origin, backends[at].clone()).unwrap();
        let clones = vec![origin.clone(), clone(1), clone(2)];
        Self { random: Rng::with_seed(seed), model, backends, clones, prunes }
    }

    fn any_branch(&mut self, store: &Store) -> Store {
        store.branch(&self.random.choice(store.branches().unwrap()).unwrap().name).unwrap()
    }

    fn any_commit(&mut self, store: &Store) -> CommitId {
        self.random.choice(all(store.log_all())).unwrap().id
    }

    fn step(&mut self, number: usize) {
        let at = self.random.usize(..3);
        let remote = self.clones[(at + self.random.usize(1..3)) % 3].clone();
        let branch = self.any_branch(&self.clones[at].clone());
        match self.random.u8(..40) {
            0..16 => self.commit(&branch, number),
            16..22 => {
                let theirs = self.any_commit(&branch);
                self.merge(&branch, theirs, |resolver| branch.merge_with(theirs, resolver));
            }
            22..29 => self.pull(&branch, &remote),
            29..33 => self.push(&branch, &remote),
            33 | 34 => {
                let (name, start) = (format!("b{}", self.random.u8(..2)), self.any_commit(&branch));
                if branch.delete_branch(&name).is_err() {
                    assert_eq!(head(&branch.create_branch_at(&name, start).unwrap()), start);
                }
            }
            35 => branch.checkpoint().unwrap(),
            36 => assert_eq!(branch.compact().unwrap().commits_dropped, 0),
            37 => self.clones[at] = options().open_backend(self.backends[at].clone()).unwrap(),
            38 if self.prunes => _ = branch.prune(self.any_commit(&branch)).unwrap(),
            _ => self.compare(&branch),
        }
    }

    fn commit(&mut self, branch: &Store, number: usize) {
        let parent = head(branch);
        let (mut tx, mut items) = (branch.write().unwrap(), self.model.items[&parent].clone());
        for _ in 0..self.random.u8(1..4) {
            let (id, value) = (self.random.u32(..IDS), self.random.u8(..4));
            let old = items.remove(&id).unwrap_or(item(id, 0, 0));
            let changed = [Item { colour: value, ..old }, Item { size: value, ..old }];
            match changed.get(self.random.usize(..5) / 2) {
                Some(new) => tx.put(items.entry(id).or_insert(*new)).unwrap(),
                None => _ = tx.remove::<Item>(id).unwrap(),
            }
        }
        match tx.commit(format!("Step {number}")).unwrap() {
            commit if commit == parent => assert_eq!(items, self.model.items[&parent]),
            commit => self.model.add(commit, &[parent], items),
        }
    }

    /// Merges without a resolver, then if need be in favour of our side.
    fn merge(&mut self, branch: &Store, theirs: CommitId, run: impl Fn(Resolver) -> Result<Merge>) {
        let ours = head(branch);
        let (result, reported) = match run(Resolver::new()) {
            Err(Error::Conflicts(conflicts)) => {
                assert_eq!(head(branch), ours);
                (run(Resolver::ours()), conflicts)
            }
            other => (other, Vec::new()),
        };
        let merge = match result {
            Err(Error::Pruned { .. }) if self.prunes => return assert_eq!(head(branch), ours),
            other => other.unwrap(),
        };
        let bases = self.model.nearest_common(ours, theirs);
        match merge {
            Merge::Committed(commit) => {
                assert!(bases != [ours] && bases != [theirs], "a needless merge commit");
                let items: Items =
                    items_at(branch, commit).into_iter().map(|i| (i.id, i)).collect();
                for id in 0..IDS {
                    let is_reported = reported.iter().any(|conflict| conflict.key == id.into());
                    let found = (items.get(&id).copied(), is_reported);
                    let expected = self.model.merge(&bases, [ours, theirs], id);
                    assert!(expected.is_none_or(|e| e == found), "{found:?} is not {expected:?}");
                }
                self.model.add(commit, &[ours, theirs], items);
            }
            _ if bases == [theirs] => assert_eq!(merge, Merge::UpToDate(ours)),
            _ => assert_eq!((merge, bases), (Merge::FastForward(theirs), vec![ours])),
        }
        assert_eq!(head(branch), merge.head());
    }

    fn pull(&mut self, branch: &Store, remote: &Store) {
        if let Ok(theirs) = remote.branch(branch.branch_name()) {
            let pull = |resolver: Resolver<'_>| Ok(branch.pull_with(remote, resolver)?.merge);
            self.merge(branch, head(&theirs), pull);
        }
    }

    fn push(&mut self, branch: &Store, remote: &Store) {
        let remote_head = || remote.branch(branch.branch_name()).ok().map(|theirs| head(&theirs));
        let (ours, before) = (head(branch), remote_head());
        let is_safe = before.is_none_or(|theirs| self.model.contains(ours, theirs));
        match branch.push(remote) {
            Ok(_) => assert_eq!((is_safe, remote_head()), (true, Some(ours))),
            Err(Error::Diverged { .. }) => assert_eq!((is_safe, remote_head()), (false, before)),
            Err(Error::Pruned { .. }) if self.prunes => assert_eq!(remote_head(), before),
            Err(error) => panic!("{error}"),
        }
    }

    fn compare(&mut self, store: &Store) {
        let (from, to) = (self.any_commit(store), self.any_commit(store));
        let (old, new) = (&self.model.items[&from], &self.model.items[&to]);
        let expected = (0..IDS).filter_map(|id| match (old.get(&id), new.get(&id)) {
            (Some(&old), Some(&new)) => (old != new).then_some(Change::Changed { old, new }),
            (old, new) => old.copied().map(Change::Removed).or(new.copied().map(Change::Added)),
        });
        assert_eq!(all(store.diff::<Item>(from, to)), expected.collect::<Vec<_>>());
    }

    fn check_every_revision(&mut self, store: &Store) {
        for commit in all(store.log_all()) {
            let (view, colour) = (store.at(commit.id).unwrap(), self.random.u8(..4));
            let mut expected: Vec<_> = self.model.items[&commit.id].values().copied().collect();
            assert_eq!(all(view.iter::<Item>()), expected);
            expected.retain(|item| item.colour == colour);
            assert_eq!(all(view.find(Item::COLOUR.eq(colour))), expected);
        }
        (0..10).for_each(|_| self.compare(store));
        assert_sound(store);
    }
}

fn run(prunes: bool) {
    for seed in 0..std::env::var("PIPBAG_SEEDS").map_or(4, |count| count.parse().unwrap()) {
        println!("seed {seed}");
        let mut world = World::new(seed, prunes);
        (0..STEPS).for_each(|number| world.step(number));
        let clones = world.clones.clone();
        for (ours, theirs) in [(0, 1), (0, 2), (1, 0), (2, 0)] {
            world.pull(&clones[ours], &clones[theirs]);
        }
        assert!(prunes || clones.iter().all(|clone| head(clone) == head(&clones[0])));
        clones.iter().for_each(|clone| world.check_every_revision(clone));
    }
}

#[test]
fn every_revision_matches_the_model_and_the_clones_converge() {
    run(false);
}

#[test]
fn after_pruning_a_merge_is_right_or_refused() {
    run(true);
}
