//! A crash after each change to the disk, and after each change that recovery then makes.

use std::collections::BTreeMap;

use pipbag::Durability::Synced;
use pipbag::backend::testing::{CrashPoint, SimulatedDisk, SyncSite};
use pipbag::{Error, Format, Store};

use crate::files;
use crate::model::{Checked, Picture};
use crate::scenarios::{self, MAIN, Scenario};
use crate::session::Step::{self, *};
use crate::session::{FOLDER, Session, Timeline, inspect};

/// What the next process does. A seed picks one.
const SEQUELS: [&[Step]; 4] = [
    &[Open(Synced), MAIN],
    &[Open(Synced), Confirm, MAIN],
    &[Open(Synced), MAIN, Checkpoint],
    &[Open(Synced), Compact, MAIN],
];

#[derive(Clone, Copy)]
struct Effort {
    seed: u64,
    /// One crash point in this many is tried, in each of the two crashes.
    sparsity: [u64; 2],
}

/// A workload that has run, and the syncs that its crashes have led to.
struct Trial<'a> {
    scenario: &'a Scenario,
    disk: SimulatedDisk,
    timeline: Timeline,
    sites: Vec<SyncSite>,
}

impl<'a> Trial<'a> {
    fn new(scenario: &'a Scenario, ignored: Option<SyncSite>) -> Checked<Self> {
        let disk = SimulatedDisk::new(0);
        ignored.into_iter().for_each(|site| disk.ignore_syncs_from(site));
        let mut session = Session::on_empty(&disk, &scenario.options);
        session.run(&scenario.steps)?;
        Ok(Self { scenario, sites: disk.sync_sites(), disk, timeline: session.timeline })
    }

    /// Returns how many crash states it has checked.
    fn crash(&mut self, effort: Effort) -> Checked<u64> {
        let (mut rng, mut states) = (fastrand::Rng::with_seed(effort.seed), 0);
        for point in self.disk.crash_points() {
            let seed = rng.u64(..);
            if rng.u64(..effort.sparsity[0]) == 0 {
                let outcome = self.crash_at(&point, Effort { seed, ..effort });
                states += outcome.map_err(|error| format!("{point}, seed {seed}: {error}"))?;
            }
        }
        Ok(states)
    }

    fn crash_at(&mut self, point: &CrashPoint, effort: Effort) -> Checked<u64> {
        let mut rng = fastrand::Rng::with_seed(effort.seed);
        let is_killed = rng.u8(..4) == 0;
        let crashed = || if is_killed { point.kill() } else { point.lose_power(effort.seed) };
        let allowed = self.timeline.allowed_at(point.moment());
        let found = inspect(&crashed(), &allowed)?;

        // What a killed process has left may still be lost. What a power loss has left may not.
        let reached = if is_killed { last_visit(&allowed, found) } else { found };
        let timeline = Timeline::of(&allowed[if is_killed { 0 } else { found }..=reached]);
        let (disk, sequel) = (crashed(), SEQUELS[rng.usize(..SEQUELS.len())]);
        let mut session = Session::new(&disk, &self.scenario.options, timeline);
        session.run(sequel).map_err(|error| format!("then {sequel:?}: {error}"))?;
        self.sites.extend(disk.sync_sites());

        let mut states = 1;
        for point in disk.crash_points() {
            if point.moment() == disk.moment() || rng.u64(..effort.sparsity[1]) == 0 {
                let allowed = session.timeline.allowed_at(point.moment());
                inspect(&point.lose_power(rng.u64(..)), &allowed).map_err(|error| {
                    format!("killed: {is_killed}, then {sequel:?} until {point}: {error}")
                })?;
                states += 1;
            }
        }
        Ok(states)
    }
}

/// Deleting a branch brings back the picture from before it was made, so a killed process that has
/// left that picture may also have left those in between.
fn last_visit(pictures: &[Picture], first: usize) -> usize {
    let is_same = |position: usize| pictures[position].refs == pictures[first].refs;
    (first + 1..pictures.len()).rfind(|&at| is_same(at) && !is_same(at - 1)).unwrap_or(first)
}

/// Goes through each scenario until it has had its share of `states`. Returns the total.
fn crash_everywhere(states: u64, sparsity: [u64; 2]) -> u64 {
    let share = states.div_ceil(scenarios::all().len() as u64);
    scenarios::check_all(|scenario| {
        let (mut trial, mut checked) = (Trial::new(scenario, None)?, 0);
        let mut rng = fastrand::Rng::with_seed(trial.disk.moment());
        while checked < share {
            checked += trial.crash(Effort { seed: rng.u64(..), sparsity })?;
        }
        Ok(checked)
    })
}

#[test]
fn a_crash_loses_nothing_that_was_acknowledged() {
    crash_everywhere(600, [3, 20]);
}

#[test]
fn the_end_of_a_log_outlives_a_writer_that_was_killed_before_syncing_it() {
    let is_rollover = |scenario: &&Scenario| scenario.to_string().starts_with("log rollover");
    let all = scenarios::all();
    all.iter().filter(is_rollover).filter(|it| it.durability == Synced).for_each(kill_everywhere);
}

#[test]
fn an_upgrade_that_is_interrupted_at_any_point_leaves_one_format_or_the_other() {
    let all = scenarios::all();
    let scenario = all.iter().find(|scenario| scenario.to_string().starts_with("upgrade after"));
    let (trial, mut formats) = (Trial::new(scenario.unwrap(), None).unwrap(), Vec::new());
    for point in trial.disk.crash_points() {
        let (disk, allowed) =
            (point.lose_power(point.moment()), trial.timeline.allowed_at(point.moment()));
        let found = inspect(&disk, &allowed).unwrap_or_else(|error| panic!("{point}: {error}"));
        let store = trial.scenario.options.open_backend(disk.backend(FOLDER)).unwrap();
        formats.push(store.format().unwrap());
        store.upgrade().unwrap();
        assert_eq!(store.format().unwrap(), Format::V2);
        inspect(&disk, &allowed[found..=found]).unwrap_or_else(|error| panic!("{point}: {error}"));
    }
    assert!(formats.contains(&Format::V1) && formats.last() == Some(&Format::V2));
}

fn kill_everywhere(scenario: &Scenario) {
    let trial = Trial::new(scenario, None).unwrap();
    for point in trial.disk.crash_points() {
        let allowed = trial.timeline.allowed_at(point.moment());
        let found = inspect(&point.kill(), &allowed).unwrap();
        let disk = point.kill();
        let mut session = Session::new(&disk, &scenario.options, Timeline::of(&allowed[..=found]));
        session.run(SEQUELS[0]).unwrap();
        let end = disk.crash_points().last().unwrap();
        for seed in 0..4 {
            let outcome =
                inspect(&end.lose_power(seed), &session.timeline.allowed_at(end.moment()));
            assert!(outcome.is_ok(), "killed at {point}: {outcome:?}");
        }
    }
}

#[test]
#[ignore = "exhaustive; run it with --release"]
fn exhaustive_crashes_lose_nothing_that_was_acknowledged() {
    println!("{} crash states", crash_everywhere(100_000, [1, 4]));
}

/// The sync after cutting a torn tail. Few crashes could show that it is missing.
const SYNC_OF_RECOVERY: &str = "recover.rs";

#[test]
#[ignore = "takes half a minute"]
fn crashes_show_that_each_sync_of_a_commit_or_checkpoint_is_needed() {
    assert_syncs_are_needed(|site| !site.contains(SYNC_OF_RECOVERY));
}

#[test]
#[ignore = "exhaustive; run it with --release"]
fn exhaustive_crashes_show_that_the_sync_of_recovery_is_needed() {
    assert_syncs_are_needed(|site| site.contains(SYNC_OF_RECOVERY));
}

fn assert_syncs_are_needed(is_chosen: impl Fn(&str) -> bool) {
    let (scenarios, mut users) = (scenarios::all(), BTreeMap::<_, Vec<_>>::new());
    for scenario in &scenarios {
        let mut trial = Trial::new(scenario, None).unwrap();
        trial.crash(Effort { seed: 0, sparsity: [1, u64::MAX] }).unwrap();
        trial.sites.sort();
        trial.sites.dedup();
        trial.sites.into_iter().for_each(|site| users.entry(site).or_default().push(scenario));
    }
    users.retain(|site, _| is_chosen(&site.to_string()));
    assert!(!users.is_empty());
    let mut needless = Vec::new();
    for (&site, users) in &users {
        let mut attempts = (0..100).flat_map(|seed| users.iter().map(move |user| (seed, user)));
        let failure = attempts.find_map(|(seed, scenario)| {
            let mut trial = Trial::new(scenario, Some(site)).unwrap();
            let error = trial.crash(Effort { seed, sparsity: [1, 2] }).err()?;
            Some(format!("{scenario}: {error}"))
        });
        println!("without {site}: {}", failure.as_deref().unwrap_or("nothing fails"));
        needless.extend(failure.is_none().then_some(site.to_string()));
    }
    assert_eq!(needless, [""; 0]);
}

/// A store with branches, a tag, several logs, a base and a snapshot.
fn full_store(disk: &SimulatedDisk) -> Session {
    let mut session = Session::on_empty(disk, &Store::options().log_size(1500));
    let steps = [Open(Synced), MAIN, MAIN, Prune("main"), Tag("v1"), CreateDraft, Commit("draft")];
    session.run(&steps).unwrap();
    session.run(&[MAIN, Checkpoint, MAIN, MAIN]).unwrap();
    session
}

fn crash_states(disk: &SimulatedDisk) -> impl Iterator<Item = (String, SimulatedDisk)> {
    disk.crash_points().flat_map(|point| {
        [("killed", point.kill()), ("without power", point.lose_power(0))]
            .map(|(how, disk)| (format!("{how} at {point}"), disk))
    })
}

#[test]
fn an_interrupted_clone_is_whole_or_can_be_made_again() {
    let source = full_store(&SimulatedDisk::new(0));
    let (store, picture) = (source.store.as_ref().unwrap(), [source.timeline.latest().clone()]);
    let (options, disk) = (Store::options().log_size(1500), SimulatedDisk::new(0));
    options.clone_into_backend(store, disk.backend(FOLDER)).unwrap();
    inspect(&disk.now().lose_unsynced(), &picture).unwrap();

    for (how, disk) in crash_states(&disk) {
        match options.clone().create(false).open_backend(disk.backend(FOLDER)) {
            Ok(_) => {}
            Err(Error::NoStore { .. } | Error::NotAStore { .. }) => {
                options.repair_backend(disk.backend(FOLDER)).expect_err(&how);
                options.clone_into_backend(store, disk.backend(FOLDER)).expect(&how);
            }
            Err(error) => panic!("{how}: {error}"),
        }
        inspect(&disk, &picture).expect(&how);
    }
}

#[test]
fn an_interrupted_repair_can_be_run_again() {
    let original = SimulatedDisk::new(0);
    let expected = [full_store(&original).timeline.latest().clone()];
    for (damaged, offset) in [("store-ss1-cp0.bag", 200), ("store-ss1-cl0.piplog", 200)] {
        let mut contents = files::read(&*original.backend(FOLDER));
        contents.get_mut(damaged).unwrap()[offset] ^= 1;
        let disk = SimulatedDisk::new(0);
        files::write(&*disk.backend(FOLDER), &contents);
        let disk = disk.now().lose_unsynced();
        Store::options().repair_backend(disk.backend(FOLDER)).unwrap();
        inspect(&disk.now().lose_unsynced(), &expected).unwrap();

        for (how, disk) in crash_states(&disk) {
            Store::options().repair_backend(disk.backend(FOLDER)).expect(&how);
            inspect(&disk, &expected).expect(&how);
            let kept = files::read(&*disk.backend(FOLDER));
            assert!(kept.values().any(|bytes| *bytes == contents[damaged]), "{damaged}, {how}");
        }
    }
}
