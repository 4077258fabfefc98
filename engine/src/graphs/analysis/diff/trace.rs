//! The life of one node, from the phase that made it to the phase that removed it.

use super::{Diff, GraphDiff, PropertyChange, series};
use crate::bgv::{Edge, EdgeKind, Graph, Node, NodeId};
use crate::graphs::analysis::{Error, Result};
use crate::graphs::{Archive, GraphInfo};

/// Something that happened to a node.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct NodeEvent {
    /// The first graph in which it shows.
    pub graph: GraphInfo,
    /// The node in that graph, or as last seen if it vanished.
    pub node: Node,
    /// What happened.
    pub kind: NodeEventKind,
}

/// What happened to a node.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum NodeEventKind {
    /// This is the first graph that has it.
    Appeared,
    /// It had this id until the compiler compacted the graph.
    Renumbered(NodeId),
    /// These properties changed.
    Changed(Vec<PropertyChange>),
    /// Its inputs or successors changed.
    Rewired,
    /// It is gone, and this node, if any, feeds its former users.
    Vanished(Option<Node>),
}

impl NodeEventKind {
    /// The event as one lower-case word.
    pub fn name(&self) -> &'static str {
        match self {
            Self::Appeared => "appeared",
            Self::Renumbered(_) => "renumbered",
            Self::Changed(_) => "changed",
            Self::Rewired => "rewired",
            Self::Vanished(_) => "vanished",
        }
    }
}

impl Diff {
    /// Follows the node `id` of `graph` through the earlier and later graphs of its [`series`].
    ///
    /// The events are in order. The first is always [`Appeared`](NodeEventKind::Appeared), and the
    /// last is [`Vanished`](NodeEventKind::Vanished) unless the node lasts to the end.
    pub fn trace(
        &self,
        archive: &Archive,
        graph: &GraphInfo,
        id: NodeId,
    ) -> Result<Vec<NodeEvent>> {
        let start = archive.load(graph)?;
        let node = start.node(id).ok_or_else(|| Error::no_such_node(&start, id))?.clone();
        let mut graphs = series(archive, graph)?;
        // A repeat shows nothing new, so only the first of each run of equal graphs matters.
        graphs.dedup_by(|later, earlier| later.has_same_body(earlier));
        let (earlier, later) =
            graphs.split_at(graphs.partition_point(|other| other.index() <= graph.index()));
        let mut events = self.trace_back(archive, earlier, start.clone(), node.clone())?;
        events.extend(self.trace_on(archive, later, start, node)?);
        Ok(events)
    }

    /// The events up to `new`, which is the last of `graphs`.
    fn trace_back(
        &self,
        archive: &Archive,
        graphs: &[GraphInfo],
        mut new: Graph,
        mut node: Node,
    ) -> Result<Vec<NodeEvent>> {
        let mut events = Vec::new();
        for (place, graph) in graphs.iter().enumerate().rev() {
            let event = |kind| NodeEvent { graph: graph.clone(), node: node.clone(), kind };
            let old = graphs[..place].last().map(|old| archive.load(old)).transpose()?;
            let old = old.unwrap_or_default();
            let diff = self.between(&old, &new);
            let Some(former) = old.nodes.iter().find(|old| diff.new_id(old.id) == Some(node.id))
            else {
                events.push(event(NodeEventKind::Appeared));
                break;
            };
            events.extend(happenings(&diff, former.id, node.id).rev().map(event));
            node = former.clone();
            new = old;
        }
        events.reverse();
        Ok(events)
    }

    /// The events in `graphs`, which follow `old`.
    fn trace_on(
        &self,
        archive: &Archive,
        graphs: &[GraphInfo],
        mut old: Graph,
        mut node: Node,
    ) -> Result<Vec<NodeEvent>> {
        let mut events = Vec::new();
        for graph in graphs {
            let new = archive.load(graph)?;
            let diff = self.between(&old, &new);
            let Some(now) = diff.new_id(node.id).and_then(|id| new.node(id)) else {
                let kind = NodeEventKind::Vanished(replacement(&diff, node.id).cloned());
                events.push(NodeEvent { graph: graph.clone(), node, kind });
                break;
            };
            let event = |kind| NodeEvent { graph: graph.clone(), node: now.clone(), kind };
            events.extend(happenings(&diff, node.id, now.id).map(event));
            node = now.clone();
            old = new;
        }
        Ok(events)
    }
}

/// What `diff` did to a node that it kept.
fn happenings(
    diff: &GraphDiff<'_>,
    old: NodeId,
    new: NodeId,
) -> impl DoubleEndedIterator<Item = NodeEventKind> {
    let owner = |edge: &Edge<'_>| if edge.kind == EdgeKind::Input { edge.to } else { edge.from };
    let is_rewired = diff.removed_edges.iter().any(|edge| owner(edge) == old)
        || diff.added_edges.iter().any(|edge| owner(edge) == new);
    let change = diff.changed.iter().find(|change| change.new.id == new);
    [
        (old != new).then_some(NodeEventKind::Renumbered(old)),
        change.map(|change| NodeEventKind::Changed(change.properties.clone())),
        is_rewired.then_some(NodeEventKind::Rewired),
    ]
    .into_iter()
    .flatten()
}

/// The node that took over a slot which the removed node `id` used to fill.
fn replacement<'a>(diff: &GraphDiff<'a>, id: NodeId) -> Option<&'a Node> {
    let uses = diff.removed_edges.iter().filter(|e| e.kind == EdgeKind::Input && e.from == id);
    let slots: foldhash::HashSet<_> = uses
        .filter_map(|edge| Some((diff.new_id(edge.to)?, &edge.port.name, edge.index)))
        .collect();
    let fills_one = |edge: &&Edge<'_>| slots.contains(&(edge.to, &edge.port.name, edge.index));
    diff.new.node(diff.added_edges.iter().find(fills_one)?.from)
}
