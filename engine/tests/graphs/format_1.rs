//! Archives in stores of format 1, alone and beside shared contents.
//!
//! Version 0.1.0 wrote `released/`, by importing the sample as `fib.bgv`. Never regenerate it.

use std::fs;
use std::path::Path;

use pipbag::graphs::sample::Sample;
use pipbag::graphs::{Import, Search};
use pipbag::{Error, Format, Store};
use tempfile::TempDir;

use crate::archive::*;
use crate::builds::*;

fn released() -> (TempDir, Store) {
    let copy = tempfile::tempdir().unwrap();
    let original = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/graphs/released");
    for name in ["store-ss0.pip", "store-ss0-cl0.piplog"] {
        fs::copy(original.join(name), copy.path().join(name)).unwrap();
    }
    let store = Store::open(&copy).unwrap();
    (copy, store)
}

fn import(store: &Store, name: &str, sample: Sample) {
    Import::new().reader(name, &sample.write(Vec::new()).unwrap()[..]).run(store).unwrap();
}

#[track_caller]
fn assert_has(store: &Store, name: &str, sample: Sample) {
    let archive = head(store);
    assert!(records(&archive, &archive.dump(name).unwrap()) == sample.records());
    let search = Search::new().dump(name).method("Fib.sum").calls("twice").phase("After parsing");
    assert_eq!(found(&archive, search), [format!("{name}:8")]);
}

#[test]
fn a_released_archive_answers_before_and_after_an_upgrade_and_beside_new_dumps() {
    let (_folder, store) = released();
    assert_has(&store, "fib.bgv", Sample::Baseline);
    store.upgrade().unwrap();
    import(&store, "later.bgv", Sample::Regressed);
    assert_has(&store, "fib.bgv", Sample::Baseline);
    assert_has(&store, "later.bgv", Sample::Regressed);
    assert_eq!(["graph_chunks", "graph_parts"].map(|table| rows(&head(&store), table)), [1, 1]);

    import(&store, "fib.bgv", Sample::Regressed);
    assert_has(&store, "fib.bgv", Sample::Regressed);
    assert_eq!(["graph_chunks", "graph_parts"].map(|table| rows(&head(&store), table)), [0, 2]);
}

#[test]
fn an_import_into_format_1_writes_what_the_release_did() {
    let ((_folder, old), new) = (released(), memory_store(Format::V1));
    import(&new, "fib.bgv", Sample::Baseline);
    let contents = |store: &Store| {
        Vec::from_iter(store.read().unwrap().tables().unwrap().iter().map(|table| {
            let values = table.iter().unwrap().map(|row| row.unwrap().value().unwrap());
            (table.schema().clone(), Vec::from_iter(values))
        }))
    };
    assert_eq!(contents(&new), contents(&old));
}

#[test]
fn clones_of_both_formats_may_import_the_same_dump() {
    let (old, new) = (memory_store(Format::V1), tempfile::tempdir().unwrap());
    add(&old, &[("a", 1, 0)]);
    let new = Store::options().clone_store(&old, &new).unwrap();
    new.upgrade().unwrap();
    add(&old, &[("both", 1, 1), ("old", 1, 2)]);
    add(&new, &[("both", 1, 1), ("new", 1, 3)]);
    new.pull(&old).unwrap();
    assert_holds(&new, &[("a", 1, 0), ("both", 1, 1), ("new", 1, 3), ("old", 1, 2)]);

    // The release would not find shared parts, nor keep their contents in a merge.
    assert!(matches!(new.push(&old), Err(Error::NeedsUpgrade { .. })));
    assert_holds(&old, &[("a", 1, 0), ("both", 1, 1), ("old", 1, 2)]);

    replace(&new, &[("new", 1, 3)]);
    assert_eq!(stored_parts(&head(&new)), 1);
}
