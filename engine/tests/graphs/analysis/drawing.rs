//! What a picture shows, read back from its DOT.

use std::path::Path;

use pipbag::bgv::{Graph, Value};
use pipbag::graphs::analysis::{Diff, Error, Format, MAX_LAYOUT_NODES, Render};

use super::support::*;

struct Drawn(String);

impl Drawn {
    fn new(render: Render, graph: &Graph) -> Self {
        Self(render.graph(graph).unwrap().to_dot())
    }

    /// The name and label of each shape.
    fn shapes(&self) -> impl Iterator<Item = (&str, &str)> {
        let shapes = self.0.lines().filter_map(|line| line.trim().split_once(" [label=\""));
        shapes
            .filter(|(name, _)| *name != "graph")
            .map(|(n, rest)| (n, rest.split('"').next().unwrap()))
    }

    fn count(&self, label: &str) -> usize {
        self.shapes().filter(|shape| shape.1 == label).count()
    }

    fn ids(&self) -> Vec<i32> {
        let ids = self.shapes().filter_map(|(_, label)| label.split(' ').next()?.parse().ok());
        ids.collect::<std::collections::BTreeSet<_>>().into_iter().collect()
    }

    /// The attributes of the arrow between two shapes.
    fn arrow(&self, from: &str, to: &str) -> &str {
        let names =
            |label| self.shapes().filter(move |shape| shape.1 == label).map(|shape| shape.0);
        let mut starts =
            names(from).flat_map(|a| names(to).map(move |b| format!("  {a} -> {b} [")));
        let found = starts.find_map(|start| self.0.lines().find_map(|l| l.strip_prefix(&start)));
        found.unwrap_or_else(|| panic!("no arrow from {from} to {to} in\n{}", self.0))
    }
}

#[test]
fn control_is_heavy_and_branches_are_labelled() {
    let mut fib = sample(FIB_PARSED);
    node_mut(&mut fib, 7).properties.push("profileData", "PROFILED probability: 0.25");
    let drawn = Drawn::new(Render::new(), &fib);
    assert!(drawn.arrow("0 Start", "7 If").contains("penwidth=2.5"));
    assert!(drawn.arrow("4 <", "7 If").contains("penwidth=0.9"));
    assert!(drawn.arrow("7 If", "6 Begin").contains("label=\" true 25% \""));
    assert!(drawn.arrow("7 If", "5 Begin").contains("label=\" false 75% \""));
}

#[test]
fn a_switch_names_its_cases() {
    let mut switch = node(0, "IntegerSwitchNode", "", &[], &[("successors", &[1, 2])]);
    switch.properties.push("keys", Value::Ints(vec![3, 5, 8]));
    switch.properties.push("keySuccessors", Value::Ints(vec![0, 1, 0, 1]));
    let begin = |id| node(id, "BeginNode", "", &[], &[]);
    let drawn = Drawn::new(Render::new(), &graph([switch, begin(1), begin(2)]));
    assert!(drawn.arrow("0 IntegerSwitch", "1 Begin").contains(" case 3, case 8 "));
    assert!(drawn.arrow("0 IntegerSwitch", "2 Begin").contains(" case 5, default "));
}

#[test]
fn a_loop_closes_upwards_and_its_phis_name_their_paths() {
    let drawn = Drawn::new(Render::new(), &sample(SUM_PARSED));
    let phi = "7 Phi(3, 24, i32)";
    assert!(drawn.arrow("5 LoopBegin", "25 LoopEnd").starts_with("dir=back"));
    assert!(drawn.arrow("3 C(0) i32", phi).contains(" from 4 "));
    assert!(drawn.arrow(phi, "24 +").contains(" from 25 "));
}

#[test]
fn constants_and_distant_inputs_sit_beside_their_users() {
    assert_eq!(Drawn::new(Render::new(), &sample(FIB_PARSED)).count("3 C(2) i32"), 2);
    assert!(
        Drawn::new(Render::new(), &sample(SUM_PARSED)).arrow("↑ 6 Phi", "22 +").contains(" x ")
    );
}

#[test]
fn frame_states_and_what_only_they_use_are_hidden() {
    let mut fib = sample(FIB_PARSED);
    fib.nodes.push(node(30, "VirtualInstanceNode", "", &[], &[]));
    node_mut(&mut fib, 13).inputs[1].push(30);
    let all = Drawn::new(Render::new().frame_states(true), &fib).ids();
    let shown = Drawn::new(Render::new(), &fib).ids();
    assert_eq!(all.len(), fib.nodes.len());
    assert_eq!(
        all.into_iter().filter(|id| !shown.contains(id)).collect::<Vec<_>>(),
        [2, 13, 17, 30]
    );
}

#[test]
fn control_flow_can_be_drawn_alone() {
    let drawn = Drawn::new(Render::new().control_only(true), &sample(FIB_PARSED));
    assert_eq!(drawn.ids(), [0, 5, 6, 7, 8, 12, 16, 19]);
}

#[test]
fn blocks_are_optional() {
    let sum = sample(SUM_SCHEDULED);
    let picture = Render::new().blocks(true).graph(&sum).unwrap();
    assert_eq!(picture.to_dot().matches("subgraph").count(), 4);
    assert_eq!(picture.to_mermaid().matches("subgraph").count(), 4);
    assert!(!Drawn::new(Render::new(), &sum).0.contains("subgraph"));
}

#[test]
fn a_neighbourhood_reaches_as_far_as_its_radius() {
    let fib = sample(FIB_PARSED);
    let around = |id, radius| Drawn::new(Render::new().around([id]).radius(radius), &fib).ids();
    assert_eq!(around(7, 0), [7]);
    assert_eq!(around(7, 1), [0, 1, 3, 4, 5, 6, 7]);
    assert_eq!(around(13, 1), [12, 13], "a chosen frame state is shown");
    assert_eq!(around(7, usize::MAX), Drawn::new(Render::new(), &fib).ids());
    let missing = Render::new().around([99]).graph(&fib);
    assert!(matches!(missing, Err(Error::NoSuchNode { id: 99, .. })));
}

#[test]
fn a_diff_draws_both_graphs_or_only_their_changes() {
    let (old, new) = (sample(FIB_PARSED), sample(FIB_CANONICAL));
    let diff = Diff::new().between(&old, &new);
    let drawn = Drawn(Render::new().diff(&diff).unwrap().to_dot());
    assert!(drawn.arrow(r"10 -\nremoved", "11 MethodCallTarget").contains("dashed"));
    assert!(drawn.arrow(r"21 +\nadded", "11 MethodCallTarget").contains("solid"));
    assert_eq!(drawn.count("0 Start"), 1);
    let changes = Drawn(Render::new().radius(0).diff(&diff).unwrap().to_dot());
    assert_eq!(changes.ids(), [1, 3, 9, 10, 11, 14, 15, 20, 21, 22, 23]);
}

#[test]
fn a_file_name_gives_the_format() {
    assert_eq!(Format::of_path(Path::new("a.b/fib.SVG")), Some(Format::Svg));
    assert_eq!(Format::of_path(Path::new("fib.mmd")), Some(Format::Mermaid));
    assert_eq!(Format::of_path(Path::new("fib.jpg")), None);
}

#[test]
fn a_huge_picture_is_refused_before_layout() {
    let nodes = (0..).take(MAX_LAYOUT_NODES + 1).map(|id| node(id, "A", "", &[], &[]));
    let picture = Render::new().graph(&graph(nodes)).unwrap();
    assert!(matches!(picture.to_bytes(Format::Svg), Err(Error::TooLarge(_))));
    assert!(picture.to_bytes(Format::Dot).is_ok());
}

#[test]
#[ignore = "needs Graphviz"]
fn graphviz_makes_each_format() {
    let picture = Render::new().blocks(true).graph(&sample(SUM_SCHEDULED)).unwrap();
    for (format, magic) in
        [(Format::Svg, &b"<?xml"[..]), (Format::Png, b"\x89PNG"), (Format::Pdf, b"%PDF")]
    {
        assert!(picture.to_bytes(format).unwrap().starts_with(magic), "{format}");
    }
}
