//! The workloads that are crashed and made to fail.

use std::{fmt, thread};

use pipbag::Durability::{self, Synced, Unsynced};
use pipbag::{Format, Options, Store};

use crate::model::Checked;
use crate::session::Step::{self, *};

pub const MAIN: Step = Commit("main");
pub const DRAFT: Step = Commit("draft");

pub struct Scenario {
    name: &'static str,
    format: Format,
    pub durability: Durability,
    pub options: Options,
    /// The first opens the store, and the last closes it and opens it again.
    pub steps: Vec<Step>,
}

impl fmt::Display for Scenario {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} ({:?}, {:?})", self.name, self.format, self.durability)
    }
}

pub fn all() -> Vec<Scenario> {
    [Format::V2, Format::V1].into_iter().flat_map(in_format).collect()
}

fn in_format(format: Format) -> Vec<Scenario> {
    let plain = Store::options().format(format);
    let short_logs = plain.clone().log_size(if format == Format::V1 { 900 } else { 500 });
    let eager = plain.clone().checkpoint_after(8 << 10);
    let both = short_logs.clone().checkpoint_after(12 << 10);
    let workloads: [(_, _, &[Step]); _] = [
        ("commit", &plain, &[MAIN, MAIN, Confirm, MAIN]),
        ("close", &plain, &[MAIN, MAIN, ReopenBesideRival, MAIN]),
        ("large commit", &plain, &[MAIN, LargeCommit, MAIN]),
        ("log rollover", &short_logs, &[MAIN, MAIN, MAIN, Tag("v1"), MAIN]),
        ("checkpoint", &plain, &[MAIN, Checkpoint, MAIN, Checkpoint, MAIN, Checkpoint]),
        ("automatic checkpoint", &eager, &[MAIN, MAIN, MAIN, MAIN, MAIN]),
        ("branch and merge", &plain, &[CreateDraft, DRAFT, MergeDraft, MAIN, DRAFT, MergeDraft]),
        ("tag and delete", &both, &[MAIN, Tag("v1"), CreateDraft, DRAFT, DeleteDraft]),
        ("fast-forward pull", &plain, &[MAIN, Fork, Pull]),
        ("merging pull", &both, &[MAIN, Fork, MAIN, Pull]),
        ("compact", &plain, &[MAIN, Checkpoint, MAIN, Compact, MAIN, Compact]),
        ("prune", &plain, &[MAIN, Tag("v1"), MAIN, MAIN, Prune("main~1"), MAIN]),
        ("prune twice", &both, &[MAIN, MAIN, Prune("main"), MAIN, MAIN, Prune("main~1"), Compact]),
    ];
    let own: [(_, _, &[Step]); _] = match format {
        Format::V1 => [
            ("upgrade", &plain, &[MAIN, Tag("v1"), SharingCommit, Checkpoint, MAIN, Upgrade, MAIN]),
            ("upgrade after a prune", &both, &[SharingCommit, Prune("main"), MAIN, Upgrade, MAIN]),
        ],
        _ => [
            ("large records", &plain, &[SharingCommit, Checkpoint, SharingCommit, Compact, MAIN]),
            ("pruned large records", &both, &[SharingCommit, MAIN, Prune("main~1"), SharingCommit]),
        ],
    };
    let mut scenarios = Vec::new();
    for (name, options, steps) in workloads.into_iter().chain(own) {
        for durability in [Synced, Unsynced] {
            let steps = [&[Open(durability)], steps, &[Open(durability)]].concat();
            scenarios.push(Scenario { name, format, durability, options: options.clone(), steps });
        }
    }
    scenarios
}

/// Checks every scenario, reports all that fail, and adds up the cases that each has tried.
pub fn check_all(check: impl Fn(&Scenario) -> Checked<u64> + Sync) -> u64 {
    let outcomes: Vec<_> = thread::scope(|scope| {
        let check = &check;
        let start = |scenario: Scenario| {
            scope.spawn(move || check(&scenario).map_err(|error| format!("{scenario}: {error}")))
        };
        let threads: Vec<_> = all().into_iter().map(start).collect();
        threads.into_iter().map(|thread| thread.join().unwrap()).collect()
    });
    let failures = Vec::from_iter(outcomes.iter().filter_map(|outcome| outcome.clone().err()));
    assert!(failures.is_empty(), "\n{}", failures.join("\n"));
    outcomes.into_iter().flatten().sum()
}
