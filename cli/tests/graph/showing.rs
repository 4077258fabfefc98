//! `graph show`.

use std::sync::Arc;

use pipbag::bgv::{Group, Record, Value};
use pipbag::graphs::sample::Sample;
use serde_json::json;

use crate::support::*;

#[test]
fn a_dump_shows_its_groups() {
    let folder = Folder::with_sample();
    let shown = folder.ok("show fib.bgv");
    assert_says(&shown, "graphs 0-7 20:Fib.fib(int) graphs 8-15 21:Fib.sum(int)");
    assert_says(&shown, "synthetic true");
    assert_says(&folder.ok("show fib.bgv --properties"), "HotSpotCompilation-21[Fib.sum(int)]");
}

#[test]
fn a_graph_shows_its_classes_and_features() {
    let folder = Folder::with_sample();
    let shown = folder.ok("show fib.bgv:8 --nodes");
    assert_says(&shown, "loops 1 branches 1 calls 2 deopts 0 allocations 1");
    assert_says(&shown, "Classes FrameState 4");
    assert_says(&shown, "16 New Box");
    let object = &folder.json("show fib.bgv:8")[0];
    assert_eq!([&object["features"]["calls"], &object["classes"]["InvokeNode"]], [2, 2]);
}

#[test]
fn a_node_shows_its_neighbours_and_source() {
    let folder = Folder::with_sample();
    let shown = folder.ok("show fib.bgv:last:27");
    assert_says(&shown, "block B2 Inputs x 14 Invoke#Fib.fib y 14 Invoke#Fib.fib Users y 22 +");
    assert_says(&shown, "Source Fib.twice [bci 2] Fib.java:13 Fib.sum [bci 24] Fib.java:9");
    let branch = &folder.json("show fib.bgv:0:7")[0];
    assert_eq!(branch["successors"][0]["port"], "trueSuccessor");
    assert_says(&folder.exits(1, "show fib.bgv:0:99").err, "the nearest is 19");
}

#[test]
fn a_nested_graph_is_reached_by_the_address_that_is_shown() {
    let mut records = Sample::Baseline.records();
    let Record::Graph(_, graph) = &mut records[3] else { panic!("the first graph has moved") };
    let inner = Value::Graph(Arc::new(graph.clone()));
    graph.nodes[12].properties.push("ir", inner);
    let folder = Folder::new();
    folder.write("tree.bgv", &dump(&records));
    folder.ok("import tree.bgv");
    assert_eq!(folder.column("show tree.bgv:0", "nested"), [json!(["tree.bgv:0:12:ir"])]);
    assert_eq!(folder.column("show tree.bgv:0:12:ir:7", "label"), ["If"]);
    assert_says(&folder.ok("render tree.bgv:0:12:ir"), "7 If");
    assert_says(&folder.ok("diff tree.bgv:0:12:ir tree.bgv:1"), "nodes +4 -3 ~0");
}

#[test]
fn a_dashboard_shows_and_exports_its_data() {
    let properties = [("code-size", Value::Long(1 << 40))].into_iter().collect();
    let group = Group { name: Some("breakdown".into()), properties, ..Group::default() };
    let folder = Folder::new();
    folder.write("dashboard.bgv", &dump(&[Record::BeginGroup(group), Record::EndGroup]));
    folder.ok("import dashboard.bgv");
    assert_says(&folder.ok("show dashboard.bgv"), "of breakdown code-size 1099511627776");
    assert_says(&folder.ok("export dashboard.bgv -f json -o -"), "\"code-size\":1099511627776");
    assert_says(&folder.exits(0, "list dashboard.bgv").err, "holds no graphs");
}
