//! `graph list` and `graph search`.

use serde_json::json;

use crate::support::*;

#[test]
fn a_listed_graph_has_its_title_and_counts() {
    let folder = Folder::with_sample();
    let phase = "jdk.graal.compiler.phases.common.CanonicalizerPhase";
    let expected = json!({
        "dump": "fib.bgv", "index": 1, "title": format!("20:Fib.fib(int)/After phase {phase}"),
        "nodes": 21, "edges": 28, "blocks": 0,
        "method": "Fib.fib(int)", "phase": "After phase CanonicalizerPhase",
    });
    assert_eq!(folder.json("list")[1], expected);
    assert_eq!(folder.json("search --phase Canonicalizer --method fib"), [expected]);
    assert_says(&folder.ok("list fib.bgv"), "fib.bgv:7 21 28 3 Fib.fib(int)/After low tier");
}

#[test]
fn filters_combine() {
    let folder = Folder::with_sample();
    for (filters, expected) in [
        ("--class NewInstanceNode", &[8, 9, 10, 11][..]),
        ("--class jdk.graal.compiler.nodes.java.NewInstanceNode --calls twice", &[8, 9]),
        ("--source Fib.twice --class NewInstanceNode", &[10, 11]),
        ("--class SubNode --class IfNode", &[0]),
        ("--prefix --class Safe --method Fib.s", &[14, 15]),
        ("--regex --phase 'After (high|low) tier' --max-nodes 21", &[5, 7]),
        ("--fuzzy --class SubNoed", &[0]),
        ("--fuzzy=0 --class SubNoed", &[]),
        ("--min-nodes 27 --dump fib.bgv --limit 1", &[8]),
        ("--under elsewhere", &[]),
    ] {
        assert_eq!(folder.column(&format!("search {filters}"), "index"), expected, "{filters}");
    }
    assert_eq!(folder.ok("search --class NewInstanceNode --count"), "4\n");
}

#[test]
fn matching_nodes_are_printed_on_request() {
    let folder = Folder::with_sample();
    assert_eq!(folder.column("search --class SubNode --nodes", "id"), [10, 14]);
    assert_says(&folder.ok("search --calls twice --nodes"), "fib.bgv:9:20 Invoke#Fib.twice");
}

#[test]
fn mistakes_get_advice() {
    let folder = Folder::with_sample();
    for line in ["list fob.bgv", "search --dump fob.bgv", "show fob.bgv:0:7", "render fob.bgv:last"]
    {
        assert_says(&folder.exits(1, line).err, "did you mean \"fib.bgv\"?");
    }
    let nothing = folder.exits(0, "search --class Invoke");
    assert_eq!(nothing.out, "");
    assert_says(&nothing.err, "--prefix");
    folder.exits(1, "search --regex --class (");
    folder.exits(2, "search --regex --fuzzy --class A");
    folder.exits(2, "search --min-nodes 5 --max-nodes 4");
}

#[test]
fn a_wrong_name_of_a_dump_leads_to_the_right_one() {
    let folder = Folder::with_sample();
    folder.ok("import --prefix nightly/2026-03-01 fib.bgv");
    assert_says(&folder.exits(1, "list fib").err, r#"did you mean "fib.bgv"?"#);
    assert_says(&folder.exits(1, "show 2026-03-01/fib:3").err, "nightly/2026-03-01/fib.bgv");
    for line in ["list zzz", "search --dump zzz"] {
        assert_says(&folder.exits(1, line).err, "`pipbag graph list --dumps`");
    }
    assert_says(&folder.exits(2, "list fib.bgv:3").err, "`pipbag graph show`");
}
