//! Each read, write and sync fails in turn. Then the disk recovers, work goes on, and it crashes.

use pipbag::Durability::{Synced, Unsynced};
use pipbag::backend::testing::{Fault, Operation, SimulatedDisk};
use pipbag::{Error, Store};

use crate::files::LOG;
use crate::model::{Checked, Picture, add, check_sound, ids};
use crate::scenarios::{self, MAIN, Scenario};
use crate::session::Step::*;
use crate::session::{FOLDER, Session, Timeline, inspect};

fn faults(scenario: &Scenario) -> Checked<Vec<Fault>> {
    let (disk, mut faults) = (SimulatedDisk::new(0), Vec::new());
    Session::on_empty(&disk, &scenario.options).run(&scenario.steps)?;
    for &kind in Operation::ALL {
        let calls = 0..disk.count(kind);
        faults.extend(calls.flat_map(|n| [Fault::Once(kind, n), Fault::ForGood(kind, n)]));
    }
    faults.extend((0..disk.count(Operation::Write)).map(Fault::DiskFull));
    Ok(faults)
}

fn fail(scenario: &Scenario, fault: Fault, seed: u64) -> Checked {
    let disk = SimulatedDisk::new(seed);
    disk.inject(fault);
    let mut session = Session::on_empty(&disk, &scenario.options);
    let outcome = session.run(&scenario.steps);
    if let Err(error) = &outcome {
        let is_explained = matches!(error, Error::Io { .. } | Error::Poisoned { .. });
        if !is_explained || !error.to_string().contains("simulated") {
            return Err(format!("the error hides its cause: {error}").into());
        }
    }
    disk.heal();
    let allowed = session.timeline.allowed_at(disk.moment());
    inspect(&disk.now().lose_power(seed), &allowed).map_err(|e| format!("at once: {e}"))?;

    // Either the same handle or a new one carries on, unless it says that it cannot.
    let mut survivor = session.store.take();
    let found = inspect(&disk.now().kill(), &allowed).map_err(|e| format!("reopened: {e}"))?;
    let mut sequel = Session::new(&disk, &scenario.options, Timeline::of(&allowed[..=found]));
    let is_writable = |store: &Store| !matches!(store.write(), Err(Error::Poisoned { .. }));
    match survivor.take_if(|store| scenario.durability == Synced && is_writable(store)) {
        Some(store) => sequel.store = Some(store),
        None => sequel.run(&[Open(Synced)])?,
    }
    sequel.run(&[MAIN, Checkpoint, MAIN]).map_err(|error| format!("going on: {error}"))?;
    drop(survivor);
    let allowed = sequel.timeline.allowed_at(disk.moment());
    inspect(&disk.now().lose_power(seed), &allowed).map_err(|e| format!("after going on: {e}"))?;
    Ok(())
}

/// Tries one fault in `sparsity`, and returns how many that were.
fn fail_everywhere(sparsity: u64) -> u64 {
    scenarios::check_all(|scenario| {
        let mut faults = faults(scenario)?;
        let mut rng = fastrand::Rng::with_seed(faults.len() as u64);
        faults.retain(|_| rng.u64(..sparsity) == 0);
        for &fault in &faults {
            let seed = rng.u64(..);
            fail(scenario, fault, seed).map_err(|e| format!("{fault:?}, seed {seed}: {e}"))?;
        }
        Ok(faults.len() as u64)
    })
}

#[test]
fn a_failing_call_loses_nothing_that_was_acknowledged() {
    assert!(fail_everywhere(40) > 100);
}

#[test]
#[ignore = "exhaustive; run it with --release"]
fn exhaustive_failing_calls_lose_nothing_that_was_acknowledged() {
    println!("{} failures", fail_everywhere(1));
}

fn open(disk: &SimulatedDisk) -> Store {
    Store::options().open_backend(disk.backend(FOLDER)).unwrap()
}

#[test]
fn after_a_failed_write_or_sync_the_store_only_reads_until_reopened() {
    for fault in [Fault::Once(Operation::Sync, 0), Fault::Once(Operation::Write, 0)] {
        let disk = SimulatedDisk::new(0);
        let store = open(&disk);
        add(&store, 1).unwrap();
        disk.inject(fault);
        assert!(matches!(add(&store, 2), Err(Error::Io { .. })));

        let moment = disk.moment();
        assert!(matches!(add(&store, 3), Err(Error::Poisoned { .. })));
        assert!(matches!(store.create_tag("v1", "main"), Err(Error::Poisoned { .. })));
        assert!(matches!(store.compact(), Err(Error::Poisoned { .. })));
        assert_eq!((ids(&store), disk.moment()), (vec![1], moment));

        add(&open(&disk), 4).unwrap();
        assert_eq!(ids(&store), [1, 4]);
    }
}

/// A sync that fails can drop bytes that an earlier process wrote, yet leave them readable.
#[test]
fn no_commit_is_acknowledged_behind_bytes_that_a_failed_sync_dropped() {
    for (seed, was_open) in (0..40).flat_map(|seed| [(seed, false), (seed, true)]) {
        let disk = SimulatedDisk::new(seed);
        let mut session = Session::on_empty(&disk, &Store::options());
        session.run(&[Open(Unsynced), MAIN, MAIN, MAIN]).unwrap();
        let bystander = was_open.then(|| open(&disk));
        // The folder's sync comes first.
        disk.inject(Fault::Once(Operation::Sync, 1));
        let error = session.run(&[Checkpoint]).unwrap_err();
        assert!(error.to_string().contains(LOG), "{error}");

        let store = bystander.unwrap_or_else(|| open(&disk));
        let commit = add(&store, 1000).unwrap();
        let expected = ids(&store);
        let store = open(&disk.now().lose_unsynced());
        assert_eq!(store.read().unwrap().commit_id(), commit, "seed {seed}");
        assert_eq!(ids(&store), expected);
        check_sound(&store).unwrap();
    }
}

#[test]
fn a_commit_that_its_own_checkpoint_has_destroyed_is_not_acknowledged() {
    for (syncs, seed) in (0..6).flat_map(|syncs| (0..4).map(move |seed| (syncs, seed))) {
        let (disk, options) = (SimulatedDisk::new(seed), Store::options().durability(Unsynced));
        let store = options.checkpoint_after(1).open_backend(disk.backend(FOLDER)).unwrap();
        disk.inject(Fault::Once(Operation::Sync, syncs));
        if add(&store, 1).is_ok() {
            assert_eq!(store.warnings().len() as u64, disk.failures());
            assert_eq!(ids(&open(&disk)), [1]);
        }
    }
}

#[test]
fn a_failed_read_never_passes_for_damage() {
    let original = SimulatedDisk::new(0);
    let mut session = Session::on_empty(&original, &Store::options().log_size(1500));
    session.run(&[Open(Synced), MAIN, MAIN, Prune("main"), MAIN, Checkpoint, MAIN]).unwrap();
    let picture = [session.timeline.latest().clone()];
    for reads in 0.. {
        let disk = original.now().kill();
        disk.inject(Fault::Once(Operation::Read, reads));
        let check = || -> Checked {
            let store = Store::options().open_backend(disk.backend(FOLDER))?;
            Picture::find(&picture, &store)?;
            check_sound(&store)?;
            assert_eq!(Store::options().repair_backend(disk.backend(FOLDER))?, Default::default());
            assert_eq!(store.warnings(), [""; 0]);
            Ok(())
        };
        match check() {
            Ok(()) if disk.failures() == 0 => break,
            Ok(()) => {}
            Err(error) => {
                assert!(matches!(error.downcast_ref(), Some(Error::Io { .. })), "{reads}: {error}");
            }
        }
    }
}
