//! Everything that could be drawn: one graph, or the union of two.

use foldhash::{HashMap, HashSet};

use crate::bgv::{Edge, EdgeKind, Graph, Node, NodeId};
use crate::graphs::analysis::{GraphDiff, PropertyChange, Role, Slot};

/// What became of a node or edge in a diff.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Mark {
    Kept,
    Added,
    Removed,
    Changed,
}

/// What travels along an edge.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Flow {
    Control,
    /// From the end of a loop to its head. The dump has this edge the other way round.
    Back,
    Data,
    Memory,
    Guard,
    State,
    /// Nothing: the edge only ties a phi to its merge, or an exit to its loop.
    Association,
}

pub(super) struct Item<'a> {
    pub node: &'a Node,
    pub role: Role,
    pub block: Option<i32>,
    /// `None` outside a diff.
    pub mark: Option<Mark>,
    pub changes: &'a [PropertyChange],
    /// The wires that end here, and those that start here.
    pub arriving: Vec<usize>,
    pub leaving: Vec<usize>,
}

/// An edge between two items, named by their places in the scene.
pub(super) struct Wire<'a> {
    pub from: usize,
    pub to: usize,
    pub slot: Slot<'a>,
    pub flow: Flow,
    /// Whether it carries a value from one iteration of a loop to the next.
    pub is_backward: bool,
    pub mark: Option<Mark>,
}

pub(super) struct Scene<'a> {
    /// The graph, or the newer of the two.
    pub graph: &'a Graph,
    pub items: Vec<Item<'a>>,
    pub wires: Vec<Wire<'a>>,
}

type Places = HashMap<NodeId, usize>;

impl<'a> Scene<'a> {
    pub fn of_graph(graph: &'a Graph) -> Self {
        let mut scene = Self { graph, items: Vec::new(), wires: Vec::new() };
        let places = scene.add_graph(None);
        graph.edges().for_each(|edge| scene.add_edge(&edge, &places, None));
        scene
    }

    pub fn of_diff(diff: &'a GraphDiff<'a>) -> Self {
        let mut scene = Self { graph: diff.new, items: Vec::new(), wires: Vec::new() };
        let new = scene.add_graph(Some(Mark::Kept));
        for place in diff.added.iter().filter_map(|node| new.get(&node.id)) {
            scene.items[*place].mark = Some(Mark::Added);
        }
        for change in &diff.changed {
            if let Some(&place) = new.get(&change.new.id) {
                scene.items[place].mark = Some(Mark::Changed);
                scene.items[place].changes = &change.properties;
            }
        }
        let survivor = |node: &Node| Some((node.id, *new.get(&diff.new_id(node.id)?)?));
        let mut old: Places = diff.old.nodes.iter().filter_map(survivor).collect();
        for node in &diff.removed {
            old.insert(node.id, scene.add_node(node, None, Some(Mark::Removed)));
        }

        let added: HashSet<_> = diff.added_edges.iter().collect();
        for edge in diff.new.edges() {
            let mark = if added.contains(&edge) { Mark::Added } else { Mark::Kept };
            scene.add_edge(&edge, &new, Some(mark));
        }
        diff.removed_edges.iter().for_each(|edge| scene.add_edge(edge, &old, Some(Mark::Removed)));
        scene
    }

    /// The wires that end at `place`.
    pub fn arriving(&self, place: usize) -> impl Iterator<Item = &Wire<'a>> {
        self.items[place].arriving.iter().map(|&wire| &self.wires[wire])
    }

    /// The wires that start at `place`.
    pub fn leaving(&self, place: usize) -> impl Iterator<Item = &Wire<'a>> {
        self.items[place].leaving.iter().map(|&wire| &self.wires[wire])
    }

    /// The items one wire away from `place`, in either direction.
    pub fn neighbours(&self, place: usize) -> impl Iterator<Item = usize> {
        self.arriving(place).map(|wire| wire.from).chain(self.leaving(place).map(|wire| wire.to))
    }

    /// Whether control passes through the item.
    pub fn is_fixed(&self, place: usize) -> bool {
        let mut wires = self.arriving(place).chain(self.leaving(place));
        let node = self.items[place].node;
        !node.class.successors.is_empty() || wires.any(|wire| wire.flow == Flow::Control)
    }

    /// Whether the item is better repeated beside each user than wired to all of them.
    pub fn is_leaf(&self, place: usize) -> bool {
        let item = &self.items[place];
        matches!(item.role, Role::Constant | Role::Parameter) && item.arriving.is_empty()
    }

    fn add_graph(&mut self, mark: Option<Mark>) -> Places {
        let graph = self.graph;
        let members = graph.blocks.iter().flat_map(|b| b.nodes.iter().map(|&node| (node, b.id)));
        let blocks: HashMap<_, _> = members.collect();
        let add =
            |node: &'a Node| (node.id, self.add_node(node, blocks.get(&node.id).copied(), mark));
        graph.nodes.iter().map(add).collect()
    }

    fn add_node(&mut self, node: &'a Node, block: Option<i32>, mark: Option<Mark>) -> usize {
        let (role, arriving, leaving) = (Role::of(node), Vec::new(), Vec::new());
        self.items.push(Item { node, role, block, mark, changes: &[], arriving, leaving });
        self.items.len() - 1
    }

    /// Adds an edge, unless it dangles.
    fn add_edge(&mut self, edge: &Edge<'a>, places: &Places, mark: Option<Mark>) {
        let (Some(&from), Some(&to)) = (places.get(&edge.from), places.get(&edge.to)) else {
            return;
        };
        let flow = Flow::of(edge, self.items[to].node);
        // A loop's phi takes its first value on entry, and the others from the loop's ends.
        let is_backward = self.items[to].role == Role::Phi
            && edge.index > 0
            && self.arriving(to).take(1).any(|merge| self.items[merge.from].role == Role::Loop);
        self.items[from].leaving.push(self.wires.len());
        self.items[to].arriving.push(self.wires.len());
        self.wires.push(Wire { from, to, slot: Slot::of(edge), flow, is_backward, mark });
    }
}

impl Flow {
    fn of(edge: &Edge<'_>, to: &Node) -> Self {
        match (Slot::of(edge).input_type(), &*edge.port.name) {
            _ if edge.kind == EdgeKind::Successor => Self::Control,
            (Some("Association"), "ends") => Self::Control,
            (_, "loopBegin") if to.class.simple_name() == "LoopEndNode" => Self::Back,
            (Some("Association"), "merge" | "loopBegin" | "loopExit") => Self::Association,
            (Some("Memory"), _) => Self::Memory,
            (Some("Guard" | "Anchor"), _) => Self::Guard,
            (Some("State"), _) => Self::State,
            _ => Self::Data,
        }
    }
}
