//! Which phases changed a graph, and what became of one node.

use pipbag::graphs::Archive;
use pipbag::graphs::analysis::{Address, Diff, NodeEventKind};
use pipbag::graphs::sample::Sample;

use super::archives::*;
use super::support::*;

fn changing(archive: &Archive) -> Vec<(u32, u32)> {
    let graphs = archive.list().unwrap().map(Result::unwrap);
    let changes = Diff::new().phases(archive, graphs).unwrap();
    changes.iter().map(|change| (change.old.index(), change.new.index())).collect()
}

fn life(archive: &Archive, node: &str) -> Vec<String> {
    let address = Address::resolve(archive, node).unwrap();
    let graph = address.info(archive).unwrap();
    let events = Diff::new().trace(archive, &graph, address.node.unwrap()).unwrap().into_iter();
    let described = events.map(|event| {
        let by = match &event.kind {
            NodeEventKind::Vanished(Some(replacement)) => format!(" for {}", replacement.id),
            _ => String::new(),
        };
        format!("{}:{} {}{by}", event.graph.index(), event.node.id, event.kind.name())
    });
    described.collect()
}

#[test]
fn only_the_phases_that_changed_something_are_listed() {
    assert_eq!(changing(&of_sample(Sample::Baseline)), [(0, 1), (9, 10), (11, 12), (13, 14)]);
    assert_eq!(changing(&of_sample(Sample::Regressed)), [(0, 1), (9, 10), (13, 14)]);
}

#[test]
fn a_group_in_between_is_no_change() {
    let mut inside = vec![phase("a", sized("A", 2))];
    inside.extend(group("Call Tree", [phase("b", sized("B", 9)), phase("c", sized("B", 8))]));
    inside.extend([phase("d", sized("A", 2)), phase("e", sized("A", 3))]);
    let records = group("m", inside);
    let twice = archive([("one.bgv", records.clone()), ("two.bgv", records)]);
    assert_eq!(changing(&twice), [(1, 2), (3, 4), (1, 2), (3, 4)]);
}

#[test]
fn a_node_is_traced_both_ways() {
    let archive = of_sample(Sample::Baseline);
    assert_eq!(life(&archive, "fib.bgv:0:10"), ["0:10 appeared", "1:10 vanished for 21"]);
    assert_eq!(life(&archive, "fib.bgv:6:21"), ["1:21 appeared"]);
    for start in ["fib.bgv:10:27", "fib.bgv:11:27", "fib.bgv:last:27"] {
        assert_eq!(life(&archive, start), ["10:27 appeared", "12:27 rewired"], "{start}");
    }
}

#[test]
fn a_node_is_traced_through_a_renumbering() {
    let compacted = |index| renumbered(&sample(index), |id| 30 - id);
    let mut stamped = compacted(FIB_PARSED);
    node_mut(&mut stamped, 20).properties.push("stamp", "i32");
    let graphs = [sample(FIB_PARSED), stamped, compacted(FIB_CANONICAL)];
    let archive = archive([("a.bgv", group("m", graphs.map(|graph| phase("p", graph))))]);
    let expected = ["0:10 appeared", "1:20 renumbered", "1:20 changed", "2:20 vanished for 9"];
    assert_eq!(life(&archive, "a.bgv:0:10"), expected);
    assert_eq!(life(&archive, "a.bgv:1:20"), expected);
}
