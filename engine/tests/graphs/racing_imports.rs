//! Imports into one bucket, where no lock keeps them apart.

use std::sync::{Arc, Once};

use pipbag::Store;
use pipbag::backend::ObjectBackend;
use pipbag::backend::object_store::memory::InMemory;
use pipbag::graphs::{Import, Report, Search};

use crate::archive::*;

/// Imports `name` while another machine starts and lands an import of `a`. A stream cannot be
/// read twice, so the slower import cannot have parsed again.
fn overtaken(name: &str) -> (Store, Report) {
    let bucket = Arc::new(InMemory::new());
    let machine = || {
        let backend = ObjectBackend::new(bucket.clone(), "graphs").unwrap();
        Store::options().open_backend(Arc::new(backend)).unwrap()
    };
    let (slow, fast, once) = (machine(), machine(), Once::new());
    let overtake = || drop(Import::new().reader("a", &dump_of("fast")[..]).run(&fast).unwrap());
    let bytes = dump_of("slow");
    let import = Import::new().reader(name, &bytes[..]).on_progress(|_| once.call_once(overtake));
    let report = import.run(&slow).unwrap();
    (machine(), report)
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
