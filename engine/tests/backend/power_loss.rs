//! The simulated disk is as harsh as it says, and the file backend survives it.

use std::collections::BTreeSet;

use pipbag::backend::testing::{SimulatedDisk, SyncSite};

use crate::support::{append, contents, create};

const FOLDER: &str = "new/parents/store";

fn with_unsynced_append(bytes: &[u8]) -> SimulatedDisk {
    let disk = SimulatedDisk::new(0);
    let backend = disk.backend(FOLDER);
    create(&*backend, "log", b"safe").unwrap();
    append(&*backend.open("log").unwrap(), 4, bytes).unwrap();
    disk
}

fn log(disk: &SimulatedDisk) -> Vec<u8> {
    contents(&*disk.backend(FOLDER), "log").unwrap()
}

#[test]
fn an_unsynced_write_meets_every_fate_and_synced_bytes_none() {
    let written = [7; 2000];
    let point = with_unsynced_append(&written).now();
    let fates: BTreeSet<_> = (0..2000)
        .map(|seed| match log(&point.lose_power(seed)).strip_prefix(b"safe").unwrap() {
            [] => "lost",
            tail if tail == written => "kept",
            tail if written.starts_with(tail) => "cut short",
            tail if tail == [0; 2000] => "zeroed",
            [0, 0, .., 7, 7] => "with a hole",
            [7, 7, .., 0, 0] => "longer than its contents",
            _ => "garbled",
        })
        .collect();
    assert_eq!(fates.len(), 7, "{fates:?}");
}

#[test]
fn a_seed_decides_the_outcome() {
    let outcomes = || {
        let point = with_unsynced_append(&[7; 2000]).now();
        (0..50).map(|seed| log(&point.lose_power(seed))).collect::<Vec<_>>()
    };
    assert_eq!(outcomes(), outcomes());
}

#[test]
fn a_kill_keeps_unsynced_bytes_at_risk_and_frees_the_lock() {
    let disk = with_unsynced_append(b" or not");
    let _held = disk.backend(FOLDER).lock(Default::default()).unwrap();
    let killed = disk.now().kill();
    assert!(killed.backend(FOLDER).lock(Default::default()).unwrap().is_some());
    assert_eq!(log(&killed), b"safe or not");
    assert_eq!(log(&killed.now().lose_unsynced()), b"safe");
}

#[test]
fn a_truncation_and_a_removal_may_be_undone() {
    let disk = SimulatedDisk::new(0);
    let backend = disk.backend(FOLDER);
    create(&*backend, "log", b"long").unwrap();
    backend.open("log").unwrap().truncate(2).unwrap();
    backend.remove("log").unwrap();
    let outcomes: BTreeSet<_> = (0..100)
        .map(|seed| contents(&*disk.now().lose_power(seed).backend(FOLDER), "log").ok())
        .collect();
    assert_eq!(outcomes, BTreeSet::from([None, Some(b"lo".to_vec()), Some(b"long".to_vec())]));
}

/// Creates, appends and replaces a file. Returns the sync sites, or the first broken promise.
fn crash_everywhere(ignored: Option<SyncSite>) -> Result<Vec<SyncSite>, String> {
    let disk = SimulatedDisk::new(0);
    ignored.into_iter().for_each(|site| disk.ignore_syncs_from(site));
    let backend = disk.backend(FOLDER);
    create(&*backend, "old", b"one").unwrap();
    let created = disk.moment();
    let file = backend.open("old").unwrap();
    append(&*file, 3, b"two").unwrap();
    file.sync().unwrap();
    let appended = disk.moment();
    create(&*backend, "new", b"onetwo").unwrap();
    backend.remove("old").unwrap();

    assert_eq!(disk.crash_points().count() as u64, disk.moment() + 1);
    for point in disk.crash_points() {
        for seed in 0..40 {
            let backend = point.lose_power(seed).backend(FOLDER);
            let holds = match contents(&*backend, "new").or_else(|_| contents(&*backend, "old")) {
                Ok(bytes) if point.moment() >= appended => bytes == b"onetwo",
                Ok(bytes) => bytes.starts_with(b"one"),
                Err(_) => point.moment() < created,
            };
            if !holds {
                return Err(format!("{point}, seed {seed}"));
            }
        }
    }
    Ok(disk.sync_sites())
}

#[test]
fn the_file_backend_survives_every_crash_and_needs_every_sync() {
    let sites = crash_everywhere(None).unwrap();
    assert_eq!(sites.len(), 4, "{sites:?}");
    assert!(sites.iter().any(|site| site.to_string().starts_with(file!())), "{sites:?}");
    for site in sites {
        assert!(crash_everywhere(Some(site)).is_err(), "nothing needs the sync at {site}");
    }
}

#[test]
fn a_name_left_unsynced_by_a_killed_process_is_synced_by_the_next_writer() {
    let disk = SimulatedDisk::new(0);
    create(&*disk.backend(FOLDER), "log", b"one").unwrap();
    let mut found = 0;
    for point in disk.crash_points() {
        let disk = point.kill();
        let Ok(file) = disk.backend(FOLDER).open("log") else { continue };
        append(&*file, 3, b"two").unwrap();
        file.sync().unwrap();
        assert_eq!(log(&disk.now().lose_unsynced()), b"onetwo", "{point}");
        found += 1;
    }
    assert_eq!(found, 2, "before and after the folder's sync");
}
