//! The rules of the engine's layout, checked against its sources.
//!
//! [`source`] reads what each module declares and mentions, [`resolve`] follows a mention to its
//! declaration, and [`rules`] judges the result. [`examples`] shows each rule passing and failing.
#![allow(clippy::unwrap_used, clippy::expect_used, clippy::panic)]

mod circles;
mod examples;
mod resolve;
mod rules;
mod source;

// Compiles `graphs` again, as part of this crate, where `crate::` leads only to the public API. So
// the compiler refuses what no reading of paths can see, such as a call of a crate-private method.
#[cfg(feature = "graphs")]
#[path = "../../src/graphs/mod.rs"]
#[allow(dead_code, unused_imports, reason = "it is only compiled")]
pub mod graphs;

use std::fs;
use std::path::Path;
use std::sync::LazyLock;

#[cfg(feature = "graphs")]
use pipbag::*;

use crate::source::Crate;

const SOURCES: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/src");

static ENGINE: LazyLock<Crate> =
    LazyLock::new(|| Crate::read(&|file| fs::read_to_string(Path::new(SOURCES).join(file)).ok()));

#[track_caller]
fn assert_none(faults: Vec<String>) {
    assert!(faults.is_empty(), "\n{}\n", faults.join("\n"));
}

#[test]
fn the_top_folder_holds_only_the_layers() {
    let entries = fs::read_dir(SOURCES).unwrap().map(|entry| entry.unwrap().file_name());
    assert_none(rules::loose_entries(entries.map(|name| name.into_string().unwrap())));
}

#[test]
fn imports_point_down() {
    assert_none(rules::upward_imports(&ENGINE));
}

#[test]
fn no_files_import_each_other() {
    assert_none(circles::find(&ENGINE, circles::TOLERATED));
}

#[test]
fn graphs_sees_only_what_an_outsider_sees() {
    assert_none(rules::inside_knowledge(&ENGINE));
}

#[test]
fn time_and_chance_come_from_the_environment() {
    assert_none(rules::raw_time_and_chance(&ENGINE));
}
