//! Makes a run from a seed.
//!
//! Each seed leaves out some kinds of step and favours others. That reaches states which an even
//! mix would keep tidying away, such as a long history that nobody has pruned.

use fastrand::Rng;

use crate::model::{Field, Key};
use crate::programs::{Program, VERSIONS};
use crate::step::Action::{self, *};
use crate::step::{Age, Change, Policy, Setup, Step};

type Make = fn(&mut Swarm) -> Action;

/// Each kind of step, with its usual weight.
const KINDS: &[(u32, Make)] = &[
    (20, |s| Edit { branch: s.branch(), key: s.key(), count: 1, change: Change::Set(s.field()) }),
    (4, |s| Edit { branch: s.branch(), key: s.key(), count: 3, change: Change::Set(s.field()) }),
    (4, |s| Edit { branch: s.branch(), key: s.key(), count: 1, change: Change::Remove }),
    (1, |s| Edit { branch: s.branch(), key: s.key(), count: 2, change: Change::Replace }),
    (1, |s| Duplicate { branch: s.branch() }),
    (2, |s| Migrate { branch: s.branch() }),
    (3, |s| Revert { branch: s.branch(), commit: s.age() }),
    (5, |s| Merge { branch: s.branch(), commit: s.age(), policy: s.policy() }),
    (2, |s| Mirror { with: s.device() }),
    (16, |s| Pull { branch: s.branch(), from: s.device(), policy: s.policy() }),
    (6, |s| Push { branch: s.branch(), to: s.device() }),
    (2, |_| Announce),
    (6, |s| Take { from: s.device(), policy: s.policy() }),
    (3, |s| Branch { name: s.one_of(&["draft", "trial"]), commit: s.age() }),
    (2, |s| Tag { name: s.one_of(&["v1", "v2", "v3"]), commit: s.age() }),
    (1, |_| Checkpoint),
    (1, |_| Compact),
    (2, |s| Prune { before: (s.random.u8(..4) > 0).then(|| s.age()) }),
    (1, |_| Upgrade),
    (1, |s| CloneAfresh { from: s.device() }),
    (4, |s| Reopen { program: s.program() }),
    (2, |s| Crash { changes_ago: s.mostly_small(6) as u64 }),
    (2, |s| Compare { commits: [s.age(), s.age()] }),
    (1, |_| Verify),
];

struct Swarm {
    random: Rng,
    devices: usize,
    keys: Key,
    policies: Vec<Policy>,
    /// The newest version that has been released so far.
    newest: usize,
    /// How many programs in four have a list of migrations.
    lists: u8,
}

pub fn generate(seed: u64, len: usize) -> (Setup, Vec<Step>) {
    let mut swarm = Swarm::new(seed);
    let setup = swarm.setup(seed);
    let mut kinds = Vec::new();
    for (position, &(weight, make)) in KINDS.iter().enumerate() {
        // Without the first kind, there would be little to merge.
        let factor = swarm.one_of(&[0, 1, 1, 3]).max((position == 0).into());
        kinds.extend((0..weight * factor).map(|_| make));
    }
    let (versions, has_rounds) = (swarm.random.usize(1..=VERSIONS.len()), swarm.random.bool());
    let mut steps = Vec::new();
    while steps.len() < len {
        swarm.newest = (1 + steps.len() * versions / len).min(versions - 1);
        if has_rounds && swarm.random.u8(..40) == 0 {
            swarm.sync_at_once(&mut steps);
        } else {
            steps.push((swarm.device(), swarm.one_of(&kinds)(&mut swarm)));
        }
    }
    steps.truncate(len);
    (setup, steps)
}

impl Swarm {
    fn new(seed: u64) -> Self {
        use Policy::*;
        // Neighbouring seeds would give overlapping streams.
        let mut random = Rng::with_seed(Rng::with_seed(seed).u64(..));
        let mut any_policy = || random.choice([GiveUp, Ours, Theirs, Discard, Rewrite]).unwrap();
        Self {
            policies: vec![any_policy(), any_policy(), any_policy()],
            devices: random.usize(2..=8).min(random.usize(2..=10)),
            keys: random.u32(1..=12),
            newest: 0,
            lists: random.u8(..=5),
            random,
        }
    }

    fn setup(&mut self, seed: u64) -> Setup {
        Setup {
            seed,
            devices: self.devices,
            old_devices: self.one_of(&[0, 0, 0, 1, self.devices]),
            records: self.random.u32(1..=self.keys),
            ballast: self.one_of(&[0, 0, 200]),
            tick: self.one_of(&[0, 1, 60]),
            skew: self.one_of(&[0, 0, 7, 86_400]),
            checkpoint_after: self.one_of(&[20 << 10, 100 << 10, 4 << 20]),
            log_size: self.one_of(&[8 << 10, 1 << 30]),
        }
    }

    /// Rounds in which some devices edit a field of their own, and then take each other's heads.
    fn sync_at_once(&mut self, steps: &mut Vec<Step>) {
        let (devices, policy) = (self.random.usize(2..=self.devices), self.policy());
        let own = &Field::ALL[1..4];
        for _ in 0..self.random.usize(1..=200 / (devices * devices)) {
            for device in 0..devices {
                let (key, field) = ((device / own.len()) as Key, own[device % own.len()]);
                let edit = Edit { branch: "main", key, count: 1, change: Change::Set(field) };
                steps.push((device, edit));
            }
            steps.push((0, Announce));
            for device in 0..devices {
                let others = (1..devices).map(|offset| (device + offset) % devices);
                steps.extend(others.map(|from| (device, Take { from, policy })));
            }
        }
    }

    fn one_of<T: Copy>(&mut self, choices: &[T]) -> T {
        *self.random.choice(choices).unwrap()
    }

    fn mostly_small(&mut self, most_bits: u8) -> usize {
        let bits = self.random.u8(..=most_bits);
        self.random.usize(..1 << bits)
    }

    fn age(&mut self) -> Age {
        self.mostly_small(7)
    }

    fn device(&mut self) -> usize {
        self.random.usize(..self.devices)
    }

    fn branch(&mut self) -> &'static str {
        self.one_of(&["main", "main", "draft", "trial"])
    }

    fn key(&mut self) -> Key {
        self.random.u32(..self.keys)
    }

    fn field(&mut self) -> Field {
        self.one_of(&Field::ALL[1..])
    }

    fn policy(&mut self) -> Policy {
        *self.random.choice(&self.policies).unwrap()
    }

    fn program(&mut self) -> Program {
        let version = self.newest.saturating_sub(self.mostly_small(2));
        Program { version, has_list: self.random.u8(..4) < self.lists }
    }
}
