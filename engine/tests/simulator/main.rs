//! Devices that edit, migrate, sync, prune and crash in random order, against a model.
//!
//! A seed gives a list of steps (`swarm`). The `world` takes each on real stores, through the
//! `programs` of an app, and asks the `model` whether the result can be right. A run that fails is
//! shrunk, and printed as a call to paste into `scenarios`.
//!
//! To cover a new feature, add an `Action`, its weight in `swarm`, and its checks in `world`.
//!
//! | Variable | Sets |
//! |---|---|
//! | `PIPBAG_STEPS` | how many steps the exhaustive test takes in all |
//! | `PIPBAG_FIRST_SEED` | the seed that it starts at |
#![cfg(feature = "testing")]
#![allow(clippy::unwrap_used, clippy::expect_used, clippy::panic)]

mod device;
mod model;
mod programs;
mod running;
mod scenarios;
mod step;
mod swarm;
mod world;

use std::collections::BTreeMap;
use std::ops::Range;

use step::{Action, Setup, Step};

const STEPS_PER_SEED: usize = 250;

/// Returns how often each outcome came about, unless any seed fails.
fn simulate(seeds: Range<u64>, steps: usize) -> BTreeMap<&'static str, u64> {
    let (mut outcomes, mut failures) = (BTreeMap::new(), Vec::new());
    for seed in seeds {
        match running::try_seed(seed, steps) {
            Ok(report) => report.outcomes.into_iter().for_each(|(outcome, count)| {
                *outcomes.entry(outcome).or_default() += count;
            }),
            Err(text) => {
                println!("seed {seed}: {text}");
                failures.push(seed);
            }
        }
    }
    if let Some(&first) = failures.first() {
        println!("these seeds fail: {failures:?}");
        panic!("{}", running::run(first, steps).err().unwrap_or("it does not always fail".into()));
    }
    outcomes
}

#[test]
fn random_runs_match_the_model() {
    let outcomes = simulate(0..14, 80);
    let expected = [
        "merge",
        "merge across a migration",
        "mirrored",
        "older edit",
        "revert",
        "push",
        "upgrade",
        "crash in a call",
        "Conflicts",
        "Diverged",
        "Migrated",
        "MissingMigration",
        "NotUnique",
        "Pruned",
    ];
    let missed: Vec<_> = expected.into_iter().filter(|it| !outcomes.contains_key(it)).collect();
    assert!(missed.is_empty(), "these seeds never come to {missed:?}");
}

#[test]
#[ignore = "exhaustive; run it with --release"]
fn exhaustive_runs_match_the_model() {
    let setting =
        |name, default: u64| std::env::var(name).map_or(default, |it| it.parse().unwrap());
    let first = setting("PIPBAG_FIRST_SEED", 0);
    let seeds = first..first + setting("PIPBAG_STEPS", 1_000_000).div_ceil(STEPS_PER_SEED as u64);
    println!(
        "seeds {seeds:?}, of {STEPS_PER_SEED} steps each: {:#?}",
        simulate(seeds.clone(), STEPS_PER_SEED)
    );
}

#[test]
fn a_seed_replays_to_the_same_commits() {
    let run = |seed| running::run(seed, 60).unwrap_or_else(|text| panic!("{text}"));
    let first = run(1);
    assert_eq!(first, run(1));
    assert_ne!(first.commits, run(2).commits);
}

#[test]
fn shrinking_keeps_only_what_a_failure_needs() {
    let (setup, mut steps) = swarm::generate(1, 200);
    steps.insert(50, (9, Action::Compact));
    steps.insert(150, (9, Action::Verify));
    let fails = |_: Setup, steps: &[Step]| steps.iter().filter(|step| step.0 == 9).count() == 2;
    let (setup, steps) = running::shrink(setup, steps, fails);
    assert!(matches!(steps[..], [(9, Action::Compact), (9, Action::Verify)]), "{steps:?}");
    assert_eq!((setup.devices, setup.ballast), (2, 0));
}
