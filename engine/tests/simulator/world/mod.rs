//! Takes steps on real stores, and holds each result against the model.

mod auditing;
mod editing;
mod excuses;
mod merging;
mod migrating;
mod restarting;
mod settling;
mod syncing;
mod upkeep;

use std::collections::{BTreeMap, BTreeSet};
use std::time::{Duration, SystemTime};

use pipbag::backend::testing::{SimulatedDisk, SimulatedEnvironment};
use pipbag::{CommitId, Format, Options, Store};

use crate::device::{Device, FOLDER};
use crate::model::{Commits, Contents, Field, Model};
use crate::programs::{self, Ballast};
use crate::step::{Action, Change, Setup, Step};

/// What a run has done.
#[derive(Debug, Default, PartialEq)]
pub struct Report {
    pub commits: Vec<CommitId>,
    /// How often each outcome came about.
    pub outcomes: BTreeMap<&'static str, u64>,
}

pub struct World {
    setup: Setup,
    model: Model,
    devices: Vec<Device>,
    steps_taken: u64,
    last_value: u64,
    /// Pairs of heads with the same edits. A device that had the choice took the first.
    preferences: BTreeSet<[CommitId; 2]>,
    outcomes: BTreeMap<&'static str, u64>,
    start: SystemTime,
    /// Last, so that it outlives the stores.
    environment: SimulatedEnvironment,
}

impl World {
    pub fn new(setup: Setup) -> Self {
        let environment = SimulatedEnvironment::enter(setup.seed);
        let mut world = Self {
            setup,
            model: Model::default(),
            devices: Vec::new(),
            steps_taken: 0,
            last_value: 0,
            preferences: BTreeSet::new(),
            outcomes: BTreeMap::new(),
            start: environment.time(),
            environment,
        };
        let format = |device| if device < setup.old_devices { Format::V1 } else { Format::V2 };
        world.create_first_store(format(0));
        for device in 1..setup.devices {
            let options = world.options().format(format(device));
            world.devices.push(Device::clone_of(&world.devices[0], &options).unwrap());
        }
        world
    }

    fn create_first_store(&mut self, format: Format) {
        let disk = SimulatedDisk::new(0);
        let store = self.options().format(format).open_backend(disk.backend(FOLDER)).unwrap();
        let head = || store.read().unwrap().commit_id();
        let (root, mut ballast) = (head(), 0..self.setup.ballast);
        self.model.add(root, &[], Contents::default(), &BTreeSet::new());
        store.transact("Ballast", |tx| ballast.try_for_each(|id| tx.put(&Ballast { id }))).unwrap();
        if head() != root {
            self.model.add_commit(head(), root, Contents::default());
        }
        self.devices.push(Device::new(disk, store, Commits::new()));
        self.edit(0, "main", 0..self.setup.records, Change::Set(Field::Name));
    }

    pub fn take(&mut self, (device, action): Step) {
        let count = self.devices.len();
        let at = device % count;
        let other = |device| if device % count == at { (at + 1) % count } else { device % count };
        self.steps_taken += 1;
        let seconds = self.steps_taken * self.setup.tick + at as u64 * self.setup.skew;
        self.environment.set_time(self.start + Duration::from_secs(seconds));
        match action {
            Action::Edit { branch, key, count, change } => {
                self.edit(at, branch, key..key + count, change);
            }
            Action::Duplicate { branch } => self.duplicate(at, branch),
            Action::Migrate { branch } => self.migrate(at, branch),
            Action::Revert { branch, commit } => self.revert(at, branch, commit),
            Action::Merge { branch, commit, policy } => {
                _ = self.merge(at, branch, self.devices[at].commit(commit), policy);
            }
            Action::Mirror { with } => self.mirror(at, other(with)),
            Action::Pull { branch, from, policy } => _ = self.pull(at, branch, other(from), policy),
            Action::Push { branch, to } => self.push(at, branch, other(to)),
            Action::Announce => self.announce(),
            Action::Take { from, policy } => self.take_announced(at, other(from), policy),
            Action::Branch { name, commit } => self.toggle_branch(at, name, commit),
            Action::Tag { name, commit } => self.toggle_tag(at, name, commit),
            Action::Checkpoint => self.checkpoint(at),
            Action::Compact => self.compact(at),
            Action::Prune { before } => self.prune(at, before),
            Action::Upgrade => self.upgrade(at),
            Action::CloneAfresh { from } => self.clone_afresh(at, other(from)),
            Action::Reopen { program } => self.reopen(at, program),
            Action::Crash { changes_ago } => self.crash(at, changes_ago),
            Action::Compare { commits } => self.compare(at, commits),
            Action::Verify => self.verify(at),
        }
    }

    pub fn finish(mut self) -> Report {
        self.settle();
        (0..self.devices.len()).for_each(|at| self.check_refs(at));
        // The first has pulled from all the others, and the last only from the first.
        [0, self.devices.len() - 1].into_iter().for_each(|at| self.audit(at));
        let commits = self.model.states().iter().map(|state| state.id).collect();
        Report { commits, outcomes: self.outcomes }
    }

    fn options(&self) -> Options {
        let Setup { checkpoint_after, log_size, .. } = self.setup;
        Store::options().checkpoint_after(checkpoint_after).log_size(log_size)
    }

    /// What a device shows at a commit.
    fn read(&self, at: usize, commit: CommitId) -> Contents {
        programs::contents(&self.devices[at].store.at(commit).unwrap())
    }

    /// A value that no edit has had.
    fn fresh_value(&mut self) -> u64 {
        self.last_value += 1;
        self.last_value
    }

    fn count(&mut self, outcome: &'static str) {
        *self.outcomes.entry(outcome).or_default() += 1;
    }
}
