//! Small dumps that use every part of the format.

use std::io::Write;
use std::sync::Arc;

use flate2::{Compression, write::GzEncoder};
use pipbag::bgv::*;

pub fn method(holder: &str, name: &str) -> Arc<Method> {
    Arc::new(Method {
        holder: Arc::new(Class::new(holder)),
        name: name.into(),
        signature: Arc::new(Signature { parameters: vec!["I".into()], returns: "V".into() }),
        modifiers: 9,
        code: Some(vec![0x1a, 0xac]),
    })
}

/// A position with `frames` frames, each of which lists its callers' locations after its own.
pub fn position(frames: i32) -> Arc<Position> {
    let method = method("demo.Outer", "run");
    let chain = (0..frames).fold(None, |caller: Option<Arc<Position>>, bci| {
        let own = Location {
            file: "Outer.java".into(),
            language: "Java".into(),
            line: bci,
            start: -1,
            end: 4,
        };
        let inherited = caller.iter().flat_map(|caller| caller.locations.iter().take(3).cloned());
        let locations = std::iter::once(own).chain(inherited).collect();
        Some(Arc::new(Position { method: method.clone(), bci, locations, caller }))
    });
    chain.unwrap()
}

fn enum_value() -> Arc<EnumValue> {
    let constants = Some(vec!["Value".into(), "State".into()]);
    Arc::new(EnumValue {
        class: Arc::new(Class { name: "demo.InputType".into(), constants }),
        ordinal: 1,
    })
}

pub fn node_class(name: &str) -> Arc<NodeClass> {
    let port = |name: &str, is_list, input_type| Port { name: name.into(), is_list, input_type };
    Arc::new(NodeClass {
        name: name.into(),
        name_template: "N({p#x})".into(),
        inputs: vec![port("state", false, Some(enum_value())), port("values", true, None)],
        successors: vec![port("next", false, None)],
    })
}

/// Two nodes, three edges and a block, with `properties` on the first node.
pub fn graph_with(properties: Properties) -> Graph {
    let class = node_class("demo.PlainNode");
    let first = Node { properties, successors: vec![vec![7]], ..Node::new(0, class.clone()) };
    let inputs = vec![vec![NO_NODE], vec![0, NO_NODE, 0]];
    let second = Node { has_predecessor: true, inputs, ..Node::new(7, class) };
    Graph {
        properties: [("kind", "test".into())].into_iter().collect(),
        nodes: vec![first, second],
        blocks: vec![Block { id: 3, nodes: vec![0, NO_NODE, 7], successors: vec![3] }],
    }
}

pub fn property(key: &str, value: impl Into<Value>) -> Properties {
    [(key, value.into())].into_iter().collect()
}

/// A value of every kind that all versions can hold.
pub fn timeless_values() -> Properties {
    let method = method("demo.Outer", "call");
    let field = Field {
        holder: method.holder.clone(),
        name: "f".into(),
        type_name: "int".into(),
        modifiers: 2,
    };
    let values = [
        Value::Null,
        "nul \0 and \u{1f980}".into(),
        Value::Int(i32::MIN),
        Value::Long(i64::MAX),
        Value::Double(f64::NAN),
        Value::Float(f32::NEG_INFINITY),
        true.into(),
        false.into(),
        Value::Entries(vec![None, Some(Entry::String("".into())), Some(Entry::Enum(enum_value()))]),
        Value::Ints(vec![-1, 0, i32::MAX]),
        Value::Doubles(vec![-0.0, 0.5]),
        Value::Graph(Arc::new(graph_with(property("inner", 1)))),
        Entry::Class(method.holder.clone()).into(),
        Entry::Signature(method.signature.clone()).into(),
        Entry::Field(Arc::new(field)).into(),
        Entry::NodeClass(node_class("demo.OtherNode")).into(),
        Entry::Method(Arc::new(Method { code: None, ..(*method).clone() })).into(),
        Entry::Method(method).into(),
    ];
    values.into_iter().enumerate().map(|(index, value)| (format!("p{index}"), value)).collect()
}

pub fn node_ref() -> Entry {
    Entry::Node(Arc::new(NodeRef { id: 7, class: node_class("demo.PlainNode") }))
}

pub fn group(label: &str) -> Record {
    Record::BeginGroup(Group { short_name: Some(label.into()), ..Group::default() })
}

pub fn graph(name: &str, graph: Graph) -> Record {
    Record::Graph(Title::new(0, name), graph)
}

/// A dump in version 7.0 with every kind of record and value, three graphs, and a group left open.
pub fn everything() -> Vec<Record> {
    let mut properties = timeless_values();
    properties.push("nodeSourcePosition", Entry::Position(position(5)));
    properties.push("node", node_ref());
    let class = Entry::Class(Arc::new(Class::new("demo.FoldPhase")));
    let title = Title {
        id: 1,
        format: "After phase %s, round %d".into(),
        args: vec![class.into(), 2.into()],
    };
    vec![
        Record::Header(Version::GRAALVM),
        Record::Document(property("vm.uuid", "1234")),
        Record::BeginGroup(Group {
            name: Some("long name".into()),
            short_name: Some("5:Outer.run(int)".into()),
            method: Some(method("demo.Outer", "run")),
            bci: -1,
            properties: property("graph", Value::Graph(Arc::new(graph_with(Properties::new())))),
        }),
        graph("first", graph_with(property("x", 1))),
        group("inner"),
        Record::Graph(title, graph_with(properties)),
        Record::EndGroup,
        graph("last", graph_with(property("x", 1))),
    ]
}

/// The bytes of `records`, which start with a header.
pub fn encode(records: &[Record]) -> Vec<u8> {
    let Record::Header(version) = records[0] else { panic!("no header") };
    let mut writer = Writer::new(Vec::new(), version).unwrap();
    records.iter().for_each(|record| writer.write(record).unwrap());
    writer.finish().unwrap()
}

pub fn decode(bytes: &[u8]) -> Vec<Record> {
    Reader::new(bytes).collect::<Result<_>>().unwrap()
}

/// Where each record of a plain dump ends.
pub fn record_ends(bytes: &[u8]) -> Vec<usize> {
    let mut reader = Reader::new(bytes);
    std::iter::from_fn(|| reader.next().map(|_| reader.offset() as usize)).collect()
}

pub fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}
