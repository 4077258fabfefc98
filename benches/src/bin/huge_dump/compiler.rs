//! An imaginary compiler. Each method is a new random graph, and each phase replaces a twentieth
//! of its nodes by ones with new values, edges and source positions.

use std::sync::Arc;

use fastrand::Rng;
use pipbag::bgv::{
    Block, Class, Entry, Graph, Group, Location, Method, Node, NodeClass, Port, Position,
    Signature, Text, Title, Value,
};

const NODES: usize = 1500;
const CHANGES_PER_PHASE: usize = NODES / 20;
const NODES_PER_BLOCK: usize = 12;
const CLASSES: usize = 150;
const METHODS: usize = 50_000;
const INLINED_FRAMES: usize = 100;
const FLAGS: [&str; 5] = ["category", "nodeCostSize", "nodeCostCycles", "barrierType", "location"];

pub struct Compiler {
    random: Rng,
    compilations: u32,
    classes: Vec<Arc<NodeClass>>,
    methods: Vec<Arc<Method>>,
    /// The call sites inlined into the current method.
    frames: Vec<Arc<Position>>,
    next_id: i32,
}

impl Compiler {
    pub fn new() -> Self {
        Self {
            random: Rng::with_seed(5),
            compilations: 0,
            classes: (0..CLASSES).map(node_class).collect(),
            methods: (0..METHODS).map(method).collect(),
            frames: Vec::new(),
            next_id: 0,
        }
    }

    pub fn next_method(&mut self) -> Group {
        self.compilations += 1;
        self.frames.clear();
        for _ in 0..INLINED_FRAMES {
            let method = self.methods[self.random.usize(..METHODS)].clone();
            let caller = self.random.choice(&self.frames).cloned();
            let frame = self.position(method, caller);
            self.frames.push(frame);
        }
        let name = format!("{}:{}(int)", self.compilations, self.frames[0].method.qualified_name());
        Group { short_name: Some(name.into()), ..Group::default() }
    }

    pub fn title(&self, phase: i32) -> Title {
        let class = Class::new(format!("synthetic.compiler.phases.Number{phase}Phase"));
        let args = vec![Entry::Class(Arc::new(class)).into()];
        Title { id: phase, format: "After phase %s".into(), args }
    }

    pub fn parse(&mut self) -> Graph {
        self.next_id = 0;
        let mut graph = Graph::default();
        (0..NODES).for_each(|_| self.add_node(&mut graph.nodes));
        graph
    }

    pub fn optimize(&mut self, graph: &mut Graph) {
        let mut replaced = vec![None; self.next_id as usize + CHANGES_PER_PHASE];
        for _ in 0..CHANGES_PER_PHASE {
            let old = graph.nodes.remove(self.random.usize(..NODES));
            replaced[old.id as usize] = Some(self.next_id);
            self.add_node(&mut graph.nodes);
        }
        let ports =
            graph.nodes.iter_mut().flat_map(|n| n.inputs.iter_mut().chain(&mut n.successors));
        for slot in ports.flatten().filter(|slot| **slot >= 0) {
            while let Some(new) = replaced[*slot as usize] {
                *slot = new;
            }
        }
        let block = |(nodes, id): (&[Node], i32)| Block {
            id,
            nodes: nodes.iter().map(|node| node.id).collect(),
            successors: vec![(id + 1) % (NODES / NODES_PER_BLOCK) as i32],
        };
        graph.blocks = graph.nodes.chunks(NODES_PER_BLOCK).zip(0..).map(block).collect();
    }

    fn add_node(&mut self, nodes: &mut Vec<Node>) {
        let class = self.random.usize(..CLASSES);
        let mut node = Node::new(self.next_id, self.classes[class].clone());
        self.next_id += 1;
        for slot in node.inputs.iter_mut().chain(&mut node.successors).flatten() {
            *slot = self.random.choice(&*nodes).map_or(*slot, |other| other.id);
        }
        let site = self.frames[self.random.usize(..INLINED_FRAMES)].clone();
        let position = self.position(site.method.clone(), site.caller.clone());
        let stamp = format!("i32 [0 - {}]", self.random.u32(..1 << 20));
        node.properties.push("nodeSourcePosition", Entry::Position(position));
        node.properties.push("stamp", &*stamp);
        node.properties.push("relativeFrequency", self.random.f64());
        node.properties.push("bci", self.random.i32(0..500));
        for (flag, choices) in FLAGS.into_iter().zip(3..) {
            node.properties.push(flag, Value::from(&*format!("KIND_{}", class % choices)));
        }
        if class.is_multiple_of(30) {
            let target = self.methods[self.random.usize(..METHODS)].clone();
            node.properties.push("targetMethod", Entry::Method(target));
        }
        nodes.push(node);
    }

    fn position(&mut self, method: Arc<Method>, caller: Option<Arc<Position>>) -> Arc<Position> {
        let file = format!("{}.java", method.holder.simple_name()).into();
        let line = self.random.i32(1..2000);
        let own = Location { file, language: "Java".into(), line, start: -1, end: -1 };
        let callers = caller.iter().flat_map(|caller| caller.locations.iter().cloned());
        let locations = std::iter::once(own).chain(callers).collect();
        Arc::new(Position { method, bci: self.random.i32(0..300), locations, caller })
    }
}

fn node_class(number: usize) -> Arc<NodeClass> {
    let port = |name: &&str| Port { name: Text::from(*name), is_list: false, input_type: None };
    Arc::new(NodeClass {
        name: format!("synthetic.compiler.nodes.Number{number}Node").into(),
        name_template: Text::default(),
        inputs: ["x", "y", "state"][..number % 4].iter().map(port).collect(),
        successors: ["next"][..number % 3 / 2].iter().map(port).collect(),
    })
}

fn method(number: usize) -> Arc<Method> {
    let mut random = Rng::with_seed(number as u64);
    Arc::new(Method {
        holder: Arc::new(Class::new(format!("synthetic.app.Class{}", number / 10))),
        name: format!("method{number}").into(),
        signature: Arc::new(Signature { parameters: vec!["I".into()], returns: "I".into() }),
        modifiers: 1,
        code: Some((0..60).map(|_| random.u8(..)).collect()),
    })
}
