//! Every field of the last release's `--json` output is still there, with its type.
//!
//! `json.txt` has a line for each command line that ran, each field that it printed and each type
//! that the field had. A command line that is in it must stay as it is. Add new ones freely.

#![allow(clippy::unwrap_used, clippy::expect_used, clippy::panic)]

mod blobs;
#[path = "../../examples/library/books.rs"]
mod books;
mod fields;
mod files;
mod graphs;
mod listing;
#[allow(dead_code, reason = "the tests of the commands use the rest")]
#[path = "../commands/shell.rs"]
mod shell;
mod stores;

use std::collections::BTreeSet;

use crate::fields::Recorder;
use crate::shell::Shell;

#[test]
fn no_json_field_is_lost_or_retyped() {
    let mut facts = BTreeSet::new();
    for scenario in [
        stores::records,
        stores::history,
        stores::sync,
        stores::upkeep,
        blobs::covers,
        files::formats,
        files::pippin,
        graphs::sample,
        graphs::oddities,
    ] {
        scenario(&mut Recorder { shell: Shell::library(), facts: &mut facts });
    }
    let commands = include_str!("arguments.txt").lines();
    let commands =
        commands.filter_map(|line| line.strip_prefix("pipbag ")?.strip_suffix(": command"));
    for command in commands.filter(|command| *command != "completions") {
        let has_run =
            |fact: &String| fact.strip_prefix(command).is_some_and(|it| it.starts_with([' ', ':']));
        assert!(facts.iter().any(has_run), "no scenario runs `{command}`");
    }
    listing::assert_kept("json.txt", &facts);
}
