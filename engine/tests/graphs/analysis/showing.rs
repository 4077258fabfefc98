//! Labels, summaries and the surroundings of a node.

use std::sync::Arc;

use pipbag::bgv::{Class, Entry, Value};
use pipbag::graphs::analysis::{Link, MAX_LABEL_BYTES, NodeDetails, Summary, label};

use super::support::*;

#[test]
fn labels_follow_the_name_template() {
    for (template, expected) in [
        ("", "Odd"),
        ("New {p#type/s} or {p#type}", "New Box or a.b.Box"),
        ("Phi({i#values})", "Phi(4, 6)"),
        ("{p#missing} {p#nothing}", "? ?"),
        ("{x#type} {p#} {p#type/x} {", "{x#type} {p#} {p#type/x} {"),
        ("{p#trick}", "{p#type}"),
    ] {
        let mut node = node(1, "a.OddNode", template, &[("values", &[4, -1, 6])], &[]);
        node.properties.push("type", Entry::Class(Arc::new(Class::new("a.b.Box"))));
        node.properties.push("nothing", Value::Null);
        node.properties.push("trick", "{p#type}");
        assert_eq!(label(&node), expected);
    }
}

#[test]
fn a_template_cannot_multiply_a_huge_property() {
    let mut node = node(1, "A", &"{p#a}".repeat(500), &[], &[]);
    node.properties.push("a", "é".repeat(1 << 19).as_str());
    assert_eq!(label(&node), "é".repeat(MAX_LABEL_BYTES / 2) + "…");
}

#[test]
fn a_summary_counts_classes_and_features() {
    let sum = sample(SUM_PARSED);
    let summary = Summary::of(&sum);
    assert_eq!(summary.classes[0], ("FrameState", 4));
    assert_eq!(summary.classes.iter().map(|(_, count)| count).sum::<usize>(), sum.nodes.len());
    assert_eq!(
        Vec::from_iter(summary.features.named().map(|(_, count)| count)),
        [1, 1, 2, 0, 1, 0]
    );

    let optimized = sample(SUM_SCHEDULED);
    let summary = Summary::of(&optimized);
    assert_eq!((summary.features.calls, summary.features.allocations, summary.blocks), (1, 0, 4));
}

#[test]
fn a_node_knows_its_neighbours() {
    let links = |links: &[Link<'_>]| -> Vec<_> {
        links.iter().map(|link| format!("{} {}", link.slot, link.id)).collect()
    };
    let fib = sample(FIB_PARSED);
    let call = NodeDetails::of(&fib, 12).unwrap();
    assert_eq!(call.label, "Invoke#Fib.fib");
    assert_eq!(links(&call.inputs), ["callTarget 11", "stateAfter 13"]);
    assert_eq!(links(&call.users), ["values[0] 13", "x 18"]);
    assert_eq!(links(&call.predecessors), ["next 5"]);
    assert_eq!(links(&call.successors), ["next 16"]);
}

#[test]
fn an_inlined_node_has_a_source_stack() {
    let sum = sample(SUM_INLINED);
    let source = NodeDetails::of(&sum, 27).unwrap().source;
    let frames: Vec<_> = source.iter().map(ToString::to_string).collect();
    assert_eq!(frames, ["Fib.twice [bci 2]", "Fib.sum [bci 24]"]);
}

#[test]
fn a_missing_node_suggests_the_nearest() {
    let error = NodeDetails::of(&sample(FIB_PARSED), 99).unwrap_err();
    assert_eq!(error.to_string(), "the graph has no node 99; the nearest is 19");
}

#[test]
fn nested_graphs_are_listed_but_not_counted() {
    let mut call = node(3, "CallNode", "", &[], &[]);
    call.properties.push("ir", Value::Graph(Arc::new(sample(FIB_PARSED))));
    let tree = graph([call]);
    let summary = Summary::of(&tree);
    let [nested] = summary.nested[..] else { panic!("{:?}", summary.nested) };
    assert_eq!((nested.node, nested.property, nested.graph.nodes.len()), (Some(3), "ir", 20));
    assert_eq!(summary.nodes, 1);
}
