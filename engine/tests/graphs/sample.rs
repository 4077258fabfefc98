//! The synthetic sample must be a dump that a compiler could have made.

use pipbag::bgv::{EdgeKind, Graph, Record};
use pipbag::graphs::sample::Sample;

use crate::fixtures::decode;

fn graphs(sample: Sample) -> Vec<Graph> {
    let records = decode(&sample.write(Vec::new()).unwrap());
    records
        .into_iter()
        .filter_map(|r| if let Record::Graph(_, g) = r { Some(g) } else { None })
        .collect()
}

#[test]
fn every_edge_of_the_sample_joins_two_nodes_and_no_node_has_two_predecessors() {
    for graph in [Sample::Baseline, Sample::Regressed].into_iter().flat_map(graphs) {
        assert!(graph.nodes.is_sorted_by(|a, b| a.id < b.id));
        assert!(graph.edges().all(|edge| graph.node(edge.from).and(graph.node(edge.to)).is_some()));
        for node in &graph.nodes {
            let arriving =
                graph.edges().filter(|e| e.kind == EdgeKind::Successor && e.to == node.id);
            assert_eq!(arriving.count(), usize::from(node.has_predecessor));
            assert!(graph.edges().any(|edge| edge.from == node.id || edge.to == node.id));
        }
    }
}

#[test]
fn only_the_loop_grows_in_the_regressed_build() {
    let final_sizes = |sample| [7, 15].map(|index| graphs(sample)[index].nodes.len());
    assert_eq!(final_sizes(Sample::Baseline), [21, 23]);
    assert_eq!(final_sizes(Sample::Regressed), [21, 26]);
}
