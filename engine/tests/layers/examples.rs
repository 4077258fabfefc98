//! Small crates that keep or break each rule.

use crate::source::Crate;
use crate::{circles, rules};

/// A crate of the given files, and of the following unless they are given.
fn with(files: &[(&str, &str)]) -> Crate {
    let root = "pub mod graphs; mod api; mod storage; mod types;
        pub use api::{Store, Store as Db}; pub use types::*; pub fn helper() {}";
    let types = "pub struct Row; pub(crate) struct Secret; #[doc(hidden)] pub struct Plumbing;
        #[doc(hidden)] pub mod support { pub struct Helper; pub struct Shown; }
        pub use support::Shown;
        impl Row { pub fn key(&self) {} #[doc(hidden)] pub fn raw(&self) {} }";
    let usual = [
        ("lib.rs", root),
        ("graphs/mod.rs", ""),
        ("api/mod.rs", "pub struct Store; pub use crate::types::Row as Lent;"),
        ("storage/mod.rs", ""),
        ("types/mod.rs", types),
    ];
    Crate::read(&|wanted| {
        files.iter().chain(&usual).find(|(name, _)| *name == wanted).map(|(_, text)| (*text).into())
    })
}

/// Tries each text as the whole of `file`.
#[track_caller]
fn assert_judges(rule: fn(&Crate) -> Vec<String>, file: &str, good: &[&str], bad: &[&str]) {
    for text in good {
        assert_eq!(rule(&with(&[(file, text)])), [""; 0], "{text}");
    }
    for text in bad {
        let faults = rule(&with(&[(file, text)]));
        assert!(faults.iter().any(|fault| fault.starts_with(file)), "{text}: {faults:?}");
    }
}

#[test]
fn an_upward_import_is_found_however_it_is_spelled() {
    let good = [
        "use crate::types::Row;",
        "use crate::Row;",
        "/// See [`crate::api::Store`].\nstruct A;",
        "const A: &str = \"crate::api::Store\";",
        "mod api { pub struct Store; } use api::Store;",
        "pub(crate) fn f(api: u8) -> u8 { api }",
    ];
    let bad = [
        "use crate::api::Store;",
        "use crate::{types::Row, api::{self}};",
        "use crate::api::*;",
        "use super::api::Store;",
        "mod inner { use super::super::api::Store; }",
        "use crate::Store;",
        "use crate::Db as Other;",
        "use pipbag::Store;",
        "pub use crate::Store;",
        "use crate::api::Lent;",
        "use crate::*; struct A(Store);",
        "use crate as root; struct A(Vec<root::Store>);",
        "fn f() { use crate::Store; }",
        "fn f() { crate::Store::open(); }",
        "fn f() { crate::helper(); }",
        "fn f() { assert!(matches!(0, crate::api::Store::A)); }",
        "macro_rules! m { () => { $crate::Store } }",
        "#[cfg(test)] mod tests { use crate::Store; }",
    ];
    assert_judges(rules::upward_imports, "storage/mod.rs", &good, &bad);
}

#[test]
fn graphs_may_use_only_what_is_documented() {
    let good = [
        "use crate::{Row, Store, Shown}; fn f(row: Row) { row.key(); Row::key(&row); }",
        "mod own { pub(crate) struct A; } use crate::graphs::own::A;",
    ];
    let bad = [
        "use crate::api::Store;",
        "use crate::Secret;",
        "use crate::Plumbing;",
        "fn f(_: crate::support::Helper) {}",
        "fn f(row: crate::Row) { row.raw(); }",
        "fn f(row: crate::Row) { println!(\"{:?}\", row.raw()); }",
        "use crate::Row as R; fn f(row: R) { R::raw(&row); }",
    ];
    assert_judges(rules::inside_knowledge, "graphs/mod.rs", &good, &bad);
}

#[test]
fn a_raw_clock_sleep_or_random_number_is_found() {
    let good = [
        "use std::time::{Duration, SystemTime}; fn f(now: SystemTime) -> SystemTime { now }",
        "fn f() { fastrand::Rng::with_seed(1); }",
        "fn f() { Stopwatch::start().elapsed(); }",
        "#[cfg(test)] mod tests { fn f() { std::time::Instant::now(); } }",
    ];
    let bad = [
        "fn f() { std::time::Instant::now(); }",
        "use std::time::SystemTime as Time; fn f() { Time::now(); }",
        "use std::time::*; fn f() { SystemTime::now(); }",
        "fn f() { std::time::UNIX_EPOCH.elapsed(); }",
        "use std::thread; fn f() { thread::sleep(PAUSE); }",
        "use std::thread::sleep as nap;",
        "fn f() { format!(\"{}\", fastrand::u32(..)); }",
        "use fastrand::Rng; fn f() { Rng::new(); }",
        "fn f() { getrandom::fill(&mut []); }",
    ];
    assert_judges(rules::raw_time_and_chance, "storage/mod.rs", &good, &bad);
    assert_judges(rules::raw_time_and_chance, "api/mod.rs", &good, &bad);
    assert_judges(rules::raw_time_and_chance, "types/mod.rs", &bad, &[]);
}

fn siblings(parent: &str, a: &str, b: &str) -> Crate {
    let parent = format!("mod a; mod b; pub use a::A; pub use b::*; {parent}");
    let (a, b) = (format!("pub struct A; {a}"), format!("pub struct B; pub fn b() {{}} {b}"));
    with(&[("storage/mod.rs", &parent), ("storage/a.rs", &a), ("storage/b.rs", &b)])
}

fn circles_among(parent: &str, a: &str, b: &str) -> Vec<String> {
    circles::find(&siblings(parent, a, b), &[])
}

#[test]
fn a_circle_is_found_through_reexports_and_over_several_files() {
    let pair = ["storage/a.rs -> B in storage/b.rs -> A in storage/a.rs"];
    assert_eq!(circles_among("", "use super::b::B;", "use super::a::A;"), pair);
    assert_eq!(circles_among("", "use super::B;", "fn f(_: crate::storage::A) {}"), pair);
    assert_eq!(circles_among("", "use super::b; fn f() { b::b() }", "use super::A;").len(), 1);
    assert_eq!(
        circles_among("struct Whole(A);", "use super::B;", "use super::Whole;"),
        ["storage/a.rs -> B in storage/b.rs -> Whole in storage/mod.rs -> A in storage/a.rs"]
    );
    assert!(circles_among("struct Whole(A, B);", "use super::B;", "").is_empty());
    assert!(
        circles_among("", "use super::B;", "#[cfg(test)] mod t { use crate::storage::A; }")
            .is_empty()
    );
}

#[test]
fn only_a_type_in_a_mod_rs_may_be_extended_in_a_circle() {
    let extension = "impl super::Whole { fn f(_: A) {} }";
    assert!(circles_among("struct Whole(A);", extension, "").is_empty());
    assert_eq!(circles_among("struct Whole(A);", "fn f(_: super::Whole) {}", "").len(), 1);
    assert_eq!(circles_among("", "impl super::B { fn f() {} }", "use super::A;").len(), 1);
}

#[test]
fn a_tolerated_import_must_exist() {
    let tolerated = [("storage/b.rs", "storage/a.rs")];
    assert!(circles::find(&siblings("", "use super::B;", "use super::A;"), &tolerated).is_empty());
    assert_eq!(circles::find(&siblings("", "use super::B;", ""), &tolerated).len(), 1);
}

#[test]
fn a_loose_entry_is_found() {
    let entries = ["lib.rs", "storage", ".DS_Store", "util.rs", "helpers", "api.rs"];
    let faults = rules::loose_entries(entries.map(String::from));
    let names: Vec<_> = faults.iter().filter_map(|fault| fault.split(':').next()).collect();
    assert_eq!(names, ["util.rs", "helpers", "api.rs"]);
}
