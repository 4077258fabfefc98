//! `graph export` and `graph render`.

use pipbag::bgv::{Reader, Record};
use pipbag::graphs::sample::Sample;

use crate::support::*;

fn records(bytes: &[u8]) -> Vec<Record> {
    Reader::new(bytes).map(Result::unwrap).collect()
}

#[test]
fn an_exported_dump_has_the_records_of_the_original() {
    let folder = Folder::with_two_builds();
    assert_says(&folder.ok("export fib.bgv --at main~1 -o copy.bgv.gz"), "Wrote copy.bgv.gz");
    assert!(folder.read("copy.bgv.gz").starts_with(b"\x1f\x8b"));
    assert_eq!(records(&folder.read("copy.bgv.gz")), Sample::Baseline.records());
    let piped = folder.command("export fib.bgv -o -").output().unwrap();
    assert_eq!(records(&piped.stdout), Sample::Regressed.records());
}

#[test]
fn graphs_can_be_chosen() {
    let folder = Folder::with_sample();
    folder.ok("export fib.bgv --graphs 0,7-8 -o some.bgv");
    folder.ok("import some.bgv");
    assert_eq!(folder.column("list some.bgv", "nodes"), [20, 21, 27]);

    folder.ok("export fib.bgv:last -o last.json");
    let json: serde_json::Value = serde_json::from_slice(&folder.read("last.json")).unwrap();
    assert_eq!(json[3]["index"], 15);
}

#[test]
fn a_mistake_leaves_the_output_file_alone() {
    let folder = Folder::with_sample();
    folder.write("kept.dot", b"precious");
    folder.exits(1, "export fib.bgv --graphs 3-4000000000 -f bgv -o kept.dot");
    folder.exits(2, "export fib.bgv --graphs 4-3 -f bgv -o kept.dot");
    folder.exits(2, "export fib.bgv:0:7 -f bgv -o kept.dot");
    assert_says(&folder.exits(2, "export fib.bgv:0 -o kept.dot").err, "pipbag graph render");
    folder.exits(1, "render fib.bgv:0 --around 99 -o kept.dot");
    assert_eq!(folder.read("kept.dot"), b"precious");
    assert_says(&folder.exits(1, "export fib.bgv -o no/such.bgv").err, "cannot write no/such.bgv");
}

#[test]
fn the_file_name_picks_the_picture_format() {
    let folder = Folder::with_sample();
    assert!(folder.ok("render fib.bgv:0").starts_with("digraph"));
    folder.ok("render fib.bgv:0:7 --radius 1 -o fib.mmd");
    let chart = String::from_utf8(folder.read("fib.mmd")).unwrap();
    assert!(chart.contains("flowchart") && chart.contains("7 If") && !chart.contains("Return"));
    assert_says(&folder.exits(2, "render fib.bgv:0 -o fib.jpg").err, "--format");
}

#[test]
fn without_graphviz_the_error_says_how_to_get_it() {
    let folder = Folder::with_sample();
    let output = folder
        .command("render fib.bgv:0 -o fib.svg")
        .env("PATH", folder.path(""))
        .output()
        .unwrap();
    assert_eq!(output.status.code(), Some(1));
    assert_says(&String::from_utf8_lossy(&output.stderr), "install graphviz");
    assert!(!folder.path("fib.svg").exists());
}
