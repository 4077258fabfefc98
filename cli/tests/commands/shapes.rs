//! Records that are not plain structs with text keys.

use std::collections::BTreeMap;
use std::time::Duration;

use pipbag::{Bag, Record};

use crate::shell::Shell;

#[derive(Bag, Record)]
enum Event {
    Opened {
        #[record(key)]
        id: i64,
        #[record(index)]
        note: Option<String>,
    },
    Measured {
        #[record(key)]
        id: i64,
        total: u128,
        took: Duration,
        sizes: BTreeMap<String, f32>,
        raw: Vec<u8>,
    },
}

#[derive(Bag, Record)]
struct Pair(#[record(key)] String, bool);

#[derive(Bag, Record)]
struct Word(#[record(key)] String);

fn shell() -> Shell {
    let shell = Shell::empty();
    let mut tx = shell.store().write().unwrap();
    tx.put(&Event::Opened { id: -1, note: Some("null".into()) }).unwrap();
    tx.put(&Event::Opened { id: 0, note: None }).unwrap();
    let (took, sizes) = (Duration::from_millis(1500), [("a".to_owned(), 0.1)].into());
    tx.put(&Event::Measured { id: 7, total: u128::MAX, took, sizes, raw: vec![0xAB; 50] }).unwrap();
    tx.put(&Pair("[1]".into(), true)).unwrap();
    tx.put(&Word("alone".into())).unwrap();
    tx.commit("Add").unwrap();
    shell
}

#[test]
fn enums_and_tuple_structs_are_shown_and_found() {
    let transcript = shell().transcript(&[
        "tables Event",
        "query Event",
        "get Event -1",
        "query Event note=null --json",
        r#"query Event note="null" --json"#,
        "query Pair",
        "get Pair [1] --json",
        "query Word --json",
    ]);
    insta::assert_snapshot!(transcript);
}

#[test]
fn every_shape_survives_a_trip_through_json() {
    let shell = shell();
    for (table, keys) in [("Event", "-1 0 7"), ("Pair", "[1]"), ("Word", "alone")] {
        shell.write("saved", shell.ok(&format!("--json query {table}")));
        shell.ok(&format!("remove {table} {keys}"));
        shell.ok(&format!("put {table} saved"));
        assert_eq!(shell.ok("--json diff main~2"), "");
    }
}
