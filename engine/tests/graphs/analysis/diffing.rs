//! The difference between two graphs.

use std::sync::Arc;

use pipbag::bgv::{Graph, Value};
use pipbag::graphs::analysis::{Diff, Matching};

use super::support::*;

#[test]
fn a_diff_lists_nodes_and_edges() {
    let (old, new) = (sample(FIB_PARSED), sample(FIB_CANONICAL));
    let diff = Diff::new().between(&old, &new);
    assert_eq!((ids(&diff.removed), ids(&diff.added)), (vec![9, 10, 14], vec![20, 21, 22, 23]));
    assert_eq!(diff.counts().to_string(), "nodes +4 -3 ~0, edges +6 -6");
    let text = diff.to_string();
    assert!(text.starts_with("- node 9 C(1) i32\n- node 10 -\n"), "{text}");
    assert!(text.contains("+ edge 21 + → 11 MethodCallTarget (arguments[0])\n"), "{text}");
}

#[test]
fn swapped_operands_are_a_difference() {
    let (old, mut new) = (sample(FIB_PARSED), sample(FIB_PARSED));
    node_mut(&mut new, 4).inputs.swap(0, 1);
    for matching in [Matching::Auto, Matching::Id, Matching::Structure] {
        let counts = Diff::new().matching(matching).between(&old, &new).counts();
        assert_eq!(counts.to_string(), "nodes +0 -0 ~0, edges +2 -2");
    }
}

fn with(name: &str, value: impl Into<Value>) -> Graph {
    let mut fib = sample(FIB_PARSED);
    node_mut(&mut fib, 7).properties.push(name, value);
    fib
}

#[test]
fn a_changed_property_shows_both_values() {
    let (old, new) = (with("stamp", "i32"), with("stamp", "i32 [0 - 7]"));
    let text = Diff::new().between(&old, &new).to_string();
    assert_eq!(text, "~ node 7 If\n    stamp: i32 → i32 [0 - 7]\n");
    assert!(Diff::new().ignore("stamp").between(&old, &new).is_empty());
}

#[test]
fn long_values_are_shown_where_they_differ() {
    let long = |middle: &str| with("code", format!("{0}{middle}{0}", "é".repeat(500)).as_str());
    let text = Diff::new().between(&long("old"), &long("new")).to_string();
    assert!(text.contains("éoldé") && text.contains("énewé") && text.len() < 1000, "{text}");
}

#[test]
fn noise_counts_only_in_an_exact_diff() {
    for (name, old, new) in [
        ("op", "org.graalvm.compiler.A$Op@757194dc", "jdk.graal.compiler.A$Op@1da4b6b"),
        ("profileData", "PROFILED probability: 0.4996", "PROFILED probability: 0.5003"),
        ("nodeToBlock", "B1", "B2"),
    ] {
        let (old, new) = (with(name, old), with(name, new));
        assert!(Diff::new().between(&old, &new).is_empty(), "{name}");
        assert_eq!(Diff::new().exact(true).between(&old, &new).changed.len(), 1, "{name}");
    }
    let (old, new) = (with("profileData", "PROFILED 0.5"), with("profileData", "PROFILED 0.9"));
    assert_eq!(Diff::new().between(&old, &new).changed.len(), 1);
}

#[test]
fn nan_equals_itself() {
    assert!(Diff::new().exact(true).between(&with("p", f64::NAN), &with("p", f64::NAN)).is_empty());
}

#[test]
fn a_change_in_a_nested_graph_changes_its_holder() {
    let holding = |index| with("ir", Value::Graph(Arc::new(sample(index))));
    assert_eq!(Diff::new().between(&holding(0), &holding(1)).changed.len(), 1);
    assert!(Diff::new().between(&holding(1), &holding(2)).is_empty());
}

#[test]
fn renumbering_is_no_difference() {
    for index in 0..16 {
        let old = sample(index);
        let new = renumbered(&old, |id| 30 - id);
        let diff = Diff::new().between(&old, &new);
        assert!(diff.is_empty(), "graph {index}:\n{diff}");
        assert_eq!(diff.new_id(4), Some(26));
        assert!(!Diff::new().matching(Matching::Id).between(&old, &new).is_empty());
    }
}

#[test]
fn a_change_is_found_through_a_renumbering() {
    let (old, new) = (sample(SUM_PARSED), sample(SUM_INLINED));
    let expected = Diff::new().between(&old, &new).counts();
    let new = renumbered(&new, |id| 30 - id);
    let diff = Diff::new().between(&old, &new);
    assert_eq!((diff.counts(), ids(&diff.removed)), (expected, vec![19, 20, 21]));
}
