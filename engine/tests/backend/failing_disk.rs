//! Every failed call reaches the caller, and leaves what a real disk might.

use std::collections::BTreeSet;
use std::io::{self, ErrorKind};

use pipbag::backend::testing::{Fault, Operation, SimulatedDisk};

use crate::support::{append, contents, create};

fn workload(disk: &SimulatedDisk) -> io::Result<()> {
    let backend = disk.backend("store");
    create(&*backend, "log", b"one")?;
    let file = backend.open("log")?;
    append(&*file, 3, b"two")?;
    file.truncate(5)?;
    file.sync()?;
    assert_eq!(contents(&*backend, "log")?, b"onetw");
    assert_eq!(backend.list()?, ["log"]);
    backend.remove("log")
}

#[test]
fn every_failure_reaches_the_caller() {
    let sound = SimulatedDisk::new(0);
    workload(&sound).unwrap();
    for &operation in Operation::ALL {
        let calls = sound.count(operation);
        assert!(calls >= 4, "{calls} of {operation:?}");
        for after in 0..=calls {
            for fault in [Fault::Once(operation, after), Fault::ForGood(operation, after)] {
                let disk = SimulatedDisk::new(after);
                disk.inject(fault);
                assert_eq!(workload(&disk).is_err(), after < calls, "{fault:?}");
                assert_eq!(disk.failures() > 0, after < calls, "{fault:?}");
            }
        }
    }
}

#[test]
fn a_fault_strikes_once_or_until_it_is_healed() {
    let disk = SimulatedDisk::new(0);
    let backend = disk.backend("store");
    let four_reads = || [(); 4].map(|()| backend.list().is_ok());
    disk.inject(Fault::Once(Operation::Read, 1));
    assert_eq!(four_reads(), [true, false, true, true]);
    disk.inject(Fault::ForGood(Operation::Read, 2));
    assert_eq!(four_reads(), [true, true, false, false]);
    disk.heal();
    assert_eq!(four_reads(), [true; 4]);
}

#[test]
fn a_full_disk_takes_part_of_a_write_and_lets_it_be_cut_off() {
    let disk = SimulatedDisk::new(0);
    let backend = disk.backend("store");
    create(&*backend, "log", b"one").unwrap();
    let file = backend.open("log").unwrap();
    disk.inject(Fault::DiskFull(0));
    assert_eq!(append(&*file, 3, &[7; 1000]).unwrap_err().kind(), ErrorKind::StorageFull);
    assert!((4..1003).contains(&file.size().unwrap()));
    assert_eq!(create(&*backend, "more", b"").unwrap_err().kind(), ErrorKind::StorageFull);
    file.truncate(3).unwrap();
    backend.remove("log").unwrap();
}

#[test]
fn a_read_only_disk_can_be_read() {
    let disk = SimulatedDisk::new(0);
    create(&*disk.backend("store"), "log", b"one").unwrap();
    disk.inject(Fault::ReadOnly);
    let backend = disk.backend("store");
    assert_eq!(contents(&*backend, "log").unwrap(), b"one");
    let refusal = append(&*backend.open("log").unwrap(), 3, b"two").unwrap_err();
    assert_eq!(refusal.kind(), ErrorKind::ReadOnlyFilesystem);
}

#[test]
fn after_a_failed_sync_reads_see_what_the_disk_holds() {
    let outcomes: BTreeSet<_> = (0..100)
        .map(|seed| {
            let disk = SimulatedDisk::new(seed);
            create(&*disk.backend("store"), "log", b"one").unwrap();
            let file = disk.backend("store").open("log").unwrap();
            append(&*file, 3, b"two").unwrap();
            disk.inject(Fault::Once(Operation::Sync, 0));
            file.sync().unwrap_err();
            file.sync().unwrap();
            let is_intact = |disk: &SimulatedDisk| {
                contents(&*disk.backend("store"), "log").unwrap() == b"onetwo"
            };
            (is_intact(&disk), is_intact(&disk.now().lose_unsynced()))
        })
        .collect();
    assert_eq!(outcomes, BTreeSet::from([(false, false), (true, true)]));
}
