//! The commands on dumps that GraalVM wrote.

use std::fs::File;
use std::io::{BufRead, BufReader};
use std::path::PathBuf;

use flate2::read::GzDecoder;

use crate::support::*;

fn corpus(relative: &str) -> PathBuf {
    let root = std::env::var_os("PIPBAG_CORPUS").expect("set PIPBAG_CORPUS to the corpus folder");
    std::path::absolute(root).unwrap().join("bgv").join(relative)
}

fn import(folder: &Folder, flags: &str, relative: &str) -> Printed {
    folder.exits(0, &format!("import {flags} '{}'", corpus(relative).display()))
}

#[test]
#[ignore = "needs the corpus"]
fn every_graph_is_listed_with_its_counts() {
    let folder = Folder::new();
    assert_says(&import(&folder, "", "").err, "v3.0-truncated.bgv: cut short after 2 complete");
    let table = BufReader::new(GzDecoder::new(File::open(corpus("expected.tsv.gz")).unwrap()));
    let row =
        |line: String| line.split('\t').take(5).collect::<Vec<_>>().join(" ").replace(".gz ", " ");
    let mut expected: Vec<_> = table.lines().map(Result::unwrap).map(row).collect();
    let row = |graph: &serde_json::Value| {
        let numbers = ["index", "nodes", "edges", "blocks"].map(|key| graph[key].to_string());
        format!("{} {}", graph["dump"].as_str().unwrap(), numbers.join(" "))
    };
    let mut listed: Vec<_> = folder.json("list").iter().map(row).collect();
    expected.sort();
    listed.sort();
    assert!(listed == expected, "{} graphs listed, {} expected", listed.len(), expected.len());
}

#[test]
#[ignore = "needs the corpus"]
fn two_releases_are_compared_across_the_package_move() {
    let folder = Folder::new();
    import(&folder, "", "graalvm/ce-java21-23.1.2");
    import(&folder, "--replace", "graalvm/ce-java22-24.0.0");
    let table = folder.ok("compare");
    assert_says(&table, "482 486 +4 (+0.8%) Object#fib()/After low tier");
    assert_says(&table, "20 20 unchanged Fib.fib(int)/After low tier");
    let rows = folder.json("compare");
    assert!(rows.iter().all(|row| row["old"]["dump"] == row["new"]["dump"]));
    assert_eq!(rows.len(), folder.json("list --dumps").len());

    folder.exits(1, "compare --method Object#fib --threshold 3");
    folder.ok("compare --method Object#fib --threshold 1%");
    let diff =
        "diff fib-java.bgv:last --from main~1 --ignore duringCall,rethrowException,stackState";
    assert_says(&folder.ok(diff), "no differences");
}

#[test]
#[ignore = "needs the corpus and Graphviz"]
fn real_graphs_are_described_and_drawn() {
    let folder = Folder::new();
    for dump in ["fib-java", "fib-ruby", "java/exampleWhile"] {
        import(&folder, "", &format!("graalvm/ce-java22-24.0.0/{dump}.bgv.gz"));
    }
    assert_says(&folder.ok("show fib-java.bgv:0"), "loops 0 branches 1 calls 2 deopts 0");
    assert_says(&folder.ok("diff exampleWhile.bgv"), "FrameStateAssignmentPhase");
    assert_says(&folder.ok("render fib-java.bgv:0 --format svg"), ">13 Invoke#Fib.fib<");
    assert_says(&folder.ok("render fib-ruby.bgv:2 --format svg"), "C(InternalMethod)<");
    let nested = folder.column("show fib-ruby.bgv:1", "nested");
    folder.ok(&format!("render '{}' -o nested.png", nested[0][0].as_str().unwrap()));
    assert!(folder.read("nested.png").starts_with(b"\x89PNG"));
}
