//! One store on a disk of its own, and what it has promised to keep.

use std::collections::BTreeMap;

use pipbag::backend::testing::SimulatedDisk;
use pipbag::{CommitId, Format, Options, Ref, Store};

use crate::model::Commits;
use crate::programs::{Program, collect};
use crate::step::Age;

pub const FOLDER: &str = "store";

/// Where a store's branches and tags point. Tags have names that no branch has.
pub type Refs = BTreeMap<String, CommitId>;

/// What a store held when a call returned.
pub struct Promise {
    /// How many changes the disk had seen.
    pub moment: u64,
    pub refs: Refs,
    pub format: Format,
}

pub struct Device {
    pub disk: SimulatedDisk,
    pub store: Store,
    pub program: Program,
    /// What the store should have.
    pub refs: Refs,
    pub format: Format,
    /// The history that it may lack, because it or one of its sources has pruned.
    pub gaps: Commits,
    /// Those since the disk was started.
    pub promises: Vec<Promise>,
    pub announced: Option<CommitId>,
}

impl Device {
    /// Takes a store as it is.
    pub fn new(disk: SimulatedDisk, store: Store, gaps: Commits) -> Self {
        let (refs, format) = (refs_of(&store), store.format().unwrap());
        let promises = vec![Promise { moment: disk.moment(), refs: refs.clone(), format }];
        let program = Program::OLDEST;
        Self { disk, store, program, refs, format, gaps, promises, announced: None }
    }

    pub fn clone_of(source: &Self, options: &Options) -> pipbag::Result<Self> {
        let disk = SimulatedDisk::new(0);
        let store = options.clone_into_backend(&source.store, disk.backend(FOLDER))?;
        let clone = Self::new(disk, store, source.gaps.clone());
        assert_eq!(clone.refs, source.refs, "a clone differs from its source");
        Ok(clone)
    }

    /// Checks that a call has changed what it should and no more, which must now survive a crash.
    pub fn confirm(&mut self) {
        let (refs, format) = (refs_of(&self.store), self.store.format().unwrap());
        assert_eq!((&refs, format), (&self.refs, self.format), "wrong branches, tags or format");
        self.promises.push(Promise { moment: self.disk.moment(), refs, format });
    }

    /// Like [`confirm`](Self::confirm), for a call that has moved, made or deleted one name.
    pub fn confirm_ref(&mut self, name: &str, target: Option<CommitId>) {
        match target {
            Some(target) => self.refs.insert(name.into(), target),
            None => self.refs.remove(name),
        };
        self.confirm();
    }

    /// A handle on this branch, or on `main` if it is missing, and its head.
    pub fn branch(&self, name: &str) -> (Store, CommitId) {
        let name = if self.refs.contains_key(name) { name } else { "main" };
        (self.store.branch(name).unwrap(), self.refs[name])
    }

    pub fn commit(&self, age: Age) -> CommitId {
        let newest = collect(self.store.log_all().map(|log| log.take(age + 1)));
        newest[age % newest.len()].id
    }

    /// Whether it can read the records of a commit.
    pub fn holds(&self, commit: CommitId) -> bool {
        self.store.at(commit).is_ok()
    }
}

fn refs_of(store: &Store) -> Refs {
    let all = store.branches().unwrap().into_iter().chain(store.tags().unwrap());
    all.map(|Ref { name, commit, .. }| (name, commit)).collect()
}
