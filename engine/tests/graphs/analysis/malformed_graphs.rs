//! The format allows repeated ids, dangling edges and cycles anywhere. None of them does harm.

use pipbag::bgv::{Block, Entry, Graph, Value};
use pipbag::graphs::analysis::{Diff, Matching, NodeDetails, Render, Summary};

use super::support::*;

/// A sample graph with some edges, and perhaps some ids, changed at random.
fn scrambled(rng: &mut fastrand::Rng, repeats_ids: bool) -> Graph {
    let mut graph = sample(rng.usize(..16));
    let odds = rng.u8(2..12);
    for node in &mut graph.nodes {
        let slots = node.inputs.iter_mut().chain(&mut node.successors).flatten();
        for id in slots.chain(repeats_ids.then_some(&mut node.id)) {
            *id = if rng.u8(..odds) == 0 { rng.i32(-2..32) } else { *id };
        }
    }
    graph.blocks.push(Block { id: i32::MIN, nodes: vec![-1, 4, 4, 77], successors: vec![9] });
    graph
}

#[test]
fn every_analysis_accounts_for_a_scrambled_graph() {
    let mut rng = fastrand::Rng::with_seed(5);
    for round in 0..100 {
        let repeats_ids = round % 2 == 0;
        let (old, new) = (scrambled(&mut rng, repeats_ids), scrambled(&mut rng, repeats_ids));
        let id = new.nodes[rng.usize(..new.nodes.len())].id;
        assert_eq!(Summary::of(&new).nodes, new.nodes.len());
        assert_eq!(NodeDetails::of(&new, id).unwrap().node.id, id);

        let render = Render::new().blocks(rng.bool()).frame_states(rng.bool());
        let chosen = render.clone().around([id]).graph(&new).unwrap();
        assert!(chosen.to_dot().contains(&format!("label=\"{id} ")));
        for matching in [Matching::Auto, Matching::Id, Matching::Structure] {
            let diff = Diff::new().matching(matching).between(&old, &new);
            assert!(render.diff(&diff).unwrap().to_mermaid().starts_with("flowchart"));
            let kept = [old.nodes.len() - diff.removed.len(), new.nodes.len() - diff.added.len()];
            assert!(repeats_ids || kept[0] == kept[1], "round {round}: {kept:?}");
        }
        assert!(Diff::new().between(&new, &new).is_empty(), "round {round}");
    }
}

#[test]
fn a_long_chain_needs_no_deep_stack() {
    let chain = graph((0..20_000).map(|id| node(id, "AddNode", "", &[("x", &[id - 1])], &[])));
    let arrows = Render::new().graph(&chain).unwrap().to_dot().matches("->").count();
    assert_eq!(arrows, 19_999);
}

#[test]
fn an_array_that_would_spell_out_to_gigabytes_is_cut_short() {
    let huge = Some(Entry::String("x".repeat(1 << 20).into()));
    let holding = |length| {
        let mut node = node(1, "A", "{p#reason}", &[], &[]);
        node.properties.push("reason", Value::Entries(vec![huge.clone(); length]));
        graph([node])
    };
    let (old, new) = (holding(60_000), holding(60_001));
    let diff = Diff::new().between(&old, &new);
    assert_eq!(diff.changed.len(), 1);
    assert!(diff.to_string().len() + Render::new().diff(&diff).unwrap().to_dot().len() < 3000);
}
