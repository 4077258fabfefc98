//! A graph in a few numbers.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use crate::bgv::{Graph, NodeId, Properties};
use crate::graphs::analysis::Role;

/// The size and make-up of a graph. Nested graphs are listed, but not counted in.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Summary<'a> {
    /// The number of nodes.
    pub nodes: usize,
    /// The number of edges.
    pub edges: usize,
    /// The number of basic blocks.
    pub blocks: usize,
    /// How many nodes each class has, by simple name, the commonest first.
    pub classes: Vec<(&'a str, usize)>,
    /// What the code does.
    pub features: Features,
    /// The graphs held in properties of the graph and of its nodes.
    pub nested: Vec<Nested<'a>>,
}

impl<'a> Summary<'a> {
    /// Summarizes `graph`.
    pub fn of(graph: &'a Graph) -> Self {
        let mut classes = BTreeMap::new();
        let mut features = Features::default();
        let mut nested: Vec<_> = Nested::within(None, &graph.properties).collect();
        for node in &graph.nodes {
            *classes.entry(node.class.simple_name()).or_default() += 1;
            features.count(Role::of(node));
            nested.extend(Nested::within(Some(node.id), &node.properties));
        }
        let mut classes: Vec<_> = classes.into_iter().collect();
        classes.sort_by_key(|&(_, count)| Reverse(count));
        let (nodes, edges, blocks) = (graph.nodes.len(), graph.edges().count(), graph.blocks.len());
        Self { nodes, edges, blocks, classes, features, nested }
    }
}

/// How many nodes of a graph do the things that decide its speed.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Features {
    /// Loop heads.
    pub loops: usize,
    /// `if`s and `switch`es.
    pub branches: usize,
    /// Calls that were not inlined, and calls of the runtime.
    pub calls: usize,
    /// Deoptimizations and guards.
    pub deopts: usize,
    /// Allocations that escape analysis has not removed.
    pub allocations: usize,
    /// Operations on monitors.
    pub locks: usize,
}

impl Features {
    /// Each count with its name.
    pub fn named(&self) -> impl Iterator<Item = (&'static str, usize)> + use<> {
        [
            ("loops", self.loops),
            ("branches", self.branches),
            ("calls", self.calls),
            ("deopts", self.deopts),
            ("allocations", self.allocations),
            ("locks", self.locks),
        ]
        .into_iter()
    }

    fn count(&mut self, role: Role) {
        match role {
            Role::Loop => self.loops += 1,
            Role::Branch => self.branches += 1,
            Role::Call => self.calls += 1,
            Role::Deopt => self.deopts += 1,
            Role::Allocation => self.allocations += 1,
            Role::Lock => self.locks += 1,
            _ => {}
        }
    }
}

/// A graph that is the value of a property, such as the IR of a callee in a Truffle call tree.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Nested<'a> {
    /// The node that has the property, or `None` if the outer graph has it.
    pub node: Option<NodeId>,
    /// The property's name.
    pub property: &'a str,
    /// The nested graph.
    pub graph: &'a Graph,
}

impl<'a> Nested<'a> {
    pub(super) fn within(
        node: Option<NodeId>,
        properties: &'a Properties,
    ) -> impl Iterator<Item = Self> {
        properties.iter().filter_map(move |(property, value)| {
            Some(Self { node, property, graph: value.as_graph()? })
        })
    }
}
