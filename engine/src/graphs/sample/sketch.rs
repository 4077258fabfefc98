//! A terse way to write down a graph, block by block.

use std::sync::Arc;

use super::classes::{CALL_TARGET, CONSTANT, FRAME_STATE, INVOKE, Kind};
use crate::bgv::{
    Block, Class, Entry, Graph, Location, Method, NO_NODE, Node, NodeId, Port, Position, Signature,
    Value,
};

/// The access flag of a static method.
const STATIC: i32 = 0x8;

pub(super) struct Sketch {
    graph: Graph,
    /// The source position of the nodes being added.
    position: Arc<Position>,
}

impl Sketch {
    pub fn new(method: &str, line: i32) -> Self {
        Self { graph: Graph::default(), position: position(method, line, 0, None) }
    }

    /// Starts the next block.
    pub fn block(&mut self, successors: &[i32]) -> &mut Self {
        let id = self.graph.blocks.len() as i32;
        self.graph.blocks.push(Block { id, nodes: Vec::new(), successors: successors.to_vec() });
        self
    }

    /// Moves to another place in the compiled method.
    pub fn at(&mut self, line: i32, bci: i32) -> &mut Self {
        let outermost = self.position.frames().last().unwrap_or(&self.position);
        self.position = position(&outermost.method.name, line, bci, None);
        self
    }

    /// Moves into a method that was inlined at the current place.
    pub fn inlined(&mut self, method: &str, line: i32) -> &mut Self {
        self.position = position(method, line, 2, Some(self.position.clone()));
        self
    }

    /// Adds a node. Its edges go to the ports in order, and a list takes all that remain.
    pub fn node(
        &mut self,
        id: NodeId,
        kind: &Kind,
        inputs: &[NodeId],
        next: &[NodeId],
    ) -> &mut Self {
        let mut node = Node::new(id, Arc::new(kind.class()));
        node.inputs = distribute(&node.class.inputs, inputs);
        node.successors = distribute(&node.class.successors, next);
        self.graph.nodes.push(node);
        if let Some(block) = self.graph.blocks.last_mut() {
            block.nodes.push(id);
        }
        let position = Entry::Position(self.position.clone());
        self.with("category", kind.category).with("nodeSourcePosition", position)
    }

    /// Gives the last node a property.
    pub fn with(&mut self, key: &str, value: impl Into<Value>) -> &mut Self {
        if let Some(node) = self.graph.nodes.last_mut() {
            node.properties.push(key, value);
        }
        self
    }

    pub fn constant(&mut self, id: NodeId, value: i32) -> &mut Self {
        self.node(id, &CONSTANT, &[], &[]).with("rawvalue", value.to_string().as_str());
        self.with("stampKind", "i32").with("stamp", format!("i32 [{value}]").as_str())
    }

    pub fn state(&mut self, id: NodeId, locals: &[NodeId]) -> &mut Self {
        let (code, bci) = (Entry::Method(self.position.method.clone()), self.position.bci);
        self.node(id, &FRAME_STATE, &[&[NO_NODE], locals].concat(), &[]);
        self.with("code", code).with("bci", bci)
    }

    /// Adds a call as node `id`, with its target just before and its state just after.
    pub fn call(&mut self, id: NodeId, callee: &str, argument: NodeId, next: NodeId) -> &mut Self {
        self.node(id - 1, &CALL_TARGET, &[argument], &[]);
        self.with("targetMethod", Entry::Method(method(callee)));
        self.node(id, &INVOKE, &[id - 1, id + 1], &[next]).with("stamp", "i32");
        self.with("targetMethod", format!("Fib.{callee}").as_str()).state(id + 1, &[id])
    }

    pub fn finish(self, scheduled: bool) -> Graph {
        let mut graph = self.graph;
        graph.nodes.sort_by_key(|node| node.id);
        let reached: Vec<_> =
            graph.nodes.iter().flat_map(|node| node.successors.concat()).collect();
        for node in &mut graph.nodes {
            node.has_predecessor = reached.contains(&node.id);
        }
        if !scheduled {
            graph.blocks.clear();
        }
        graph
    }
}

fn distribute(ports: &[Port], edges: &[NodeId]) -> Vec<Vec<NodeId>> {
    let mut edges = edges.iter().copied();
    let slots = |port: &Port| match port.is_list {
        true => edges.by_ref().collect(),
        false => vec![edges.next().unwrap_or(NO_NODE)],
    };
    ports.iter().map(slots).collect()
}

fn method(name: &str) -> Arc<Method> {
    Arc::new(Method {
        holder: Arc::new(Class::new("Fib")),
        name: name.into(),
        signature: Arc::new(Signature { parameters: vec!["I".into()], returns: "I".into() }),
        modifiers: STATIC,
        code: None,
    })
}

fn position(name: &str, line: i32, bci: i32, caller: Option<Arc<Position>>) -> Arc<Position> {
    let location =
        Location { file: "Fib.java".into(), language: "Java".into(), line, start: -1, end: -1 };
    Arc::new(Position { method: method(name), bci, locations: vec![location], caller })
}
