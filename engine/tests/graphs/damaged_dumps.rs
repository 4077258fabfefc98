//! Dumps from killed VMs, and files that are no dumps.

use std::io::{self, Read};

use pipbag::Store;
use pipbag::bgv::{Reader, Record};
use pipbag::graphs::{Error, Import, ProblemKind};

use crate::archive::*;
use crate::fixtures::*;

/// Imports all the variants at once. Each must hold just what the reader gets out of it.
fn assert_agrees_with_reader(variants: &[Vec<u8>]) {
    let store = Store::memory().unwrap();
    let inputs = variants.iter().enumerate();
    let import =
        inputs.fold(Import::new(), |all, (at, bytes)| all.reader(at.to_string(), &bytes[..]));
    let report = import.run(&store).unwrap();
    let archive = head(&store);
    for (at, bytes) in variants.iter().enumerate() {
        let (name, mut damage) = (at.to_string(), None);
        let readable = Reader::new(&bytes[..]).map_while(|r| r.map_err(|e| damage = Some(e)).ok());
        let readable: Vec<_> = readable.collect();
        let problem = report.problems.iter().find(|problem| problem.input == name);
        assert_eq!(problem.is_some(), damage.is_some(), "{at}");
        let Some(dump) = archive.find(&name).unwrap() else {
            assert!(readable.is_empty() && !problem.unwrap().is_warning(), "{at}");
            continue;
        };
        assert!(records(&archive, &dump) == readable, "{at}");
        let graphs = readable.iter().filter(|record| matches!(record, Record::Graph(..))).count();
        assert_eq!((archive.graphs(&dump).count(), dump.graphs as usize), (graphs, graphs));
        assert_eq!(dump.damage.map(|damage| damage.offset), damage.map(|error| error.offset()));
    }
}

#[test]
fn a_dump_cut_at_any_byte_keeps_every_complete_graph() {
    let bytes = encode(&everything());
    assert_agrees_with_reader(
        &(0..=bytes.len()).map(|end| bytes[..end].to_vec()).collect::<Vec<_>>(),
    );
}

#[test]
fn so_does_a_cut_gzip_stream() {
    let bytes = gzip(&encode(&everything()));
    let cuts = (0..=bytes.len()).rev().step_by(3).map(|end| bytes[..end].to_vec());
    assert_agrees_with_reader(&cuts.collect::<Vec<_>>());
}

#[test]
fn so_does_garbage_anywhere() {
    let (bytes, mut random) = (encode(&everything()), fastrand::Rng::with_seed(2));
    let garbled = (0..bytes.len()).step_by(3).map(|at| {
        let mut bytes = bytes.clone();
        bytes[at] = if random.bool() { random.u8(..12) } else { random.u8(..) };
        bytes
    });
    assert_agrees_with_reader(&garbled.collect::<Vec<_>>());
}

/// Gives some of a dump, and then fails as a disk would.
fn failing_disk() -> impl Read + Send {
    struct Failure;

    impl Read for Failure {
        fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
            Err(io::Error::other("bad sector"))
        }
    }

    io::Cursor::new(dump_of("half read")).chain(Failure)
}

#[test]
fn each_bad_input_names_its_cause_and_costs_no_other() {
    let (store, good, whole) = (Store::memory().unwrap(), dump_of("good"), encode(&everything()));
    let cut = &whole[..whole.len() - 1];
    let report = Import::new()
        .reader("cut", cut)
        .reader("disk", failing_disk())
        .reader("empty", io::empty())
        .reader("endless", io::repeat(b'x'))
        .reader("future", &b"BIGV\x09\x00"[..])
        .reader("good", &good[..])
        .run(&store)
        .unwrap();
    let messages: Vec<_> = report.problems.iter().map(ToString::to_string).collect();
    let warning = format!(
        "cut: cut short after 2 complete graphs: the dump ends in the middle of a record (at byte {})",
        cut.len()
    );
    let expected = [
        &warning,
        "disk: cannot read it: bad sector",
        "empty: the file is empty",
        "endless: not a BGV dump: it does not start with \"BIGV\"",
        "future: BGV version 9.0 is not supported; versions 1.0 to 8.0 are",
    ];
    assert_eq!(messages, expected);
    assert_eq!(dump_names(&head(&store)), ["cut", "good"]);
    assert_eq!(stored_parts(&head(&store)), 2);
}

#[test]
fn a_strict_import_commits_nothing_if_anything_is_wrong() {
    let (store, good) = (Store::memory().unwrap(), dump_of("good"));
    let strictly =
        |bad| Import::new().reader("a", &good[..]).reader("b", bad).strict(true).run(&store);
    for bad in [&good[..good.len() - 1], b"", b"junk"] {
        assert!(matches!(strictly(bad), Err(Error::Strict(problem)) if problem.input == "b"));
        assert!(dump_names(&head(&store)).is_empty());
    }
    assert_eq!(strictly(&good).unwrap().added.len(), 2);
}

#[test]
fn a_damaged_dump_warns_again_when_it_is_skipped() {
    let (folder, store) = (tempfile::tempdir().unwrap(), Store::memory().unwrap());
    write_file(folder.path(), "cut.bgv", &dump_of("g")[..20]);
    Import::new().path(folder.path()).run(&store).unwrap();
    let again = Import::new().path(folder.path()).run(&store).unwrap();
    assert_eq!(again.unchanged, ["cut.bgv"]);
    assert!(matches!(again.problems[0].kind, ProblemKind::CutShort { graphs: 0, .. }));
}
