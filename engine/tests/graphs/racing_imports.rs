//! Imports into one bucket, where no lock keeps them apart.

use std::io::Cursor;
use std::sync::{Arc, Once};

use pipbag::Store;
use pipbag::backend::ObjectBackend;
use pipbag::backend::object_store::memory::InMemory;
use pipbag::graphs::{Import, Report, Search};

use crate::archive::*;
use crate::builds::*;

/// Runs `slow` while another machine starts and lands `fast`. A stream cannot be read twice, so the
/// slower import cannot have parsed again.
fn race(
    first: &[Build],
    slow: Import<'_>,
    fast: impl Fn() -> Import<'static> + Sync,
) -> (Store, Report) {
    let bucket = Arc::new(InMemory::new());
    let machine = || {
        let backend = ObjectBackend::new(bucket.clone(), "graphs").unwrap();
        Store::options().open_backend(Arc::new(backend)).unwrap()
    };
    if !first.is_empty() {
        add(&machine(), first);
    }
    let (here, there, once) = (machine(), machine(), Once::new());
    let overtake = || drop(fast().run(&there).unwrap());
    let report = slow.on_progress(|_| once.call_once(overtake)).run(&here).unwrap();
    (machine(), report)
}

/// Imports `name` while another machine imports `a`.
fn overtaken(name: &str) -> (Store, Report) {
    let import = |name: &str, graph| Import::new().reader(name, Cursor::new(dump_of(graph)));
    race(&[], import(name, "slow"), || import("a", "fast"))
}

#[test]
fn both_imports_land() {
    let (store, report) = overtaken("b");
    assert_eq!((report.added.len(), report.updated.len()), (1, 0));
    assert_eq!(titles(&head(&store)), ["fast", "slow"]);
    assert_eq!(found(&head(&store), Search::new().class("PlainNode")), ["a:0", "b:0"]);
}

#[test]
fn the_later_of_two_dumps_with_one_name_wins_and_says_so() {
    let (store, report) = overtaken("a");
    assert_eq!((report.added.len(), report.updated.len()), (0, 1));
    assert_eq!(titles(&head(&store)), ["slow"]);
    assert_eq!(found(&head(&store), Search::new().class("PlainNode")), ["a:0"]);
}

#[test]
fn either_import_may_remove_what_the_other_builds_on() {
    let builds = || import_of(&[("b", 1, 1), ("copy", 1, 0)]);
    let removes = || import_of(&[("x", 2, 0)]).replace(true);
    let first = [("a", 1, 0)];
    for (store, _) in [race(&first, builds(), removes), race(&first, removes(), builds)] {
        assert_holds(&store, &[("b", 1, 1), ("copy", 1, 0), ("x", 2, 0)]);
    }
}

#[test]
fn both_may_store_one_dump_against_different_bases() {
    let (slow, fast) = ([("a", 1, 0), ("b", 1, 1)], [("b", 1, 1), ("a", 1, 0)]);
    assert_holds(&race(&[], import_of(&slow), || import_of(&fast)).0, &slow);
}
