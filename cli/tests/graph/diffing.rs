//! `graph diff`.

use crate::support::*;

#[test]
fn one_graph_is_compared_with_the_one_before() {
    let folder = Folder::with_sample();
    let text = folder.ok("diff fib.bgv:1");
    assert_eq!(text, folder.ok("diff fib.bgv:0 fib.bgv:1"));
    assert_says(&text, "--- fib.bgv:0 (After parsing) +++ fib.bgv:1");
    assert_says(&text, "- node 14 - + node 20 C(-1) i32");
    assert_eq!(folder.json("diff fib.bgv:1").len(), 7 + 12);
    assert_says(&folder.ok("diff fib.bgv:2"), "no differences");
    assert_says(&folder.exits(1, "diff fib.bgv:8").err, "first graph of its group");
}

#[test]
fn a_dump_lists_the_phases_that_changed_anything() {
    let folder = Folder::with_sample();
    assert_eq!(folder.column("diff fib.bgv", "index"), [1, 10, 12, 14]);
    assert_eq!(folder.column("diff fib.bgv:8 --phases", "index"), [10, 12, 14]);
    assert_says(&folder.ok("diff fib.bgv"), "4 of 16 graphs changed");
}

#[test]
fn a_node_shows_where_it_appeared_and_vanished() {
    let folder = Folder::with_sample();
    assert_eq!(folder.column("diff fib.bgv:9:20", "event"), ["appeared", "vanished"]);
    let text = folder.ok("diff fib.bgv:9:20");
    assert_says(&text, "fib.bgv:10 After phase InliningPhase vanished replaced by 27 +");
}

#[test]
fn the_old_graph_can_come_from_another_revision() {
    let folder = Folder::with_two_builds();
    assert_says(&folder.ok("diff fib.bgv:last --from main~1"), "+ node 16 New Box");
    assert_says(&folder.ok("diff fib.bgv:last --from main --at main~1"), "- node 16 New Box");
    let picture = folder.ok("diff fib.bgv:last --from main~1 --format mermaid");
    assert_says(&picture, "16 New Box<br>added");
}

#[test]
fn only_two_graphs_make_a_picture() {
    let folder = Folder::with_sample();
    for line in ["diff fib.bgv -o a.dot", "diff fib.bgv:0:7 -o a.dot", "diff fib.bgv:0:7 fib.bgv:1"]
    {
        folder.exits(2, line);
    }
}
