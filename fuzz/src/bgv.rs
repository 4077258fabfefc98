//! Takes the input as a compiler dump, plain or gzipped.

use std::io::Write;
use std::sync::Arc;

use flate2::{Compression, write::GzEncoder};
use pipbag::bgv::{
    Block, Class, Entry, EnumValue, Field, Graph, Group, Location, Method, Node, NodeClass,
    NodeRef, Port, Position, Properties, Reader, Record, Signature, Title, Value, Version, Writer,
};
use pipbag::graphs::sample::Sample;

/// The reader streams, but this check keeps what it has read, and gzip can make that a lot.
const MAX_RECORDS: usize = 1_000;

pub fn check(input: &[u8]) {
    let read = |skip| -> Vec<_> {
        Reader::new(input).skip_graphs(skip).take(MAX_RECORDS).map_while(Result::ok).collect()
    };
    let (records, skimmed) = (read(false), read(true));

    // Skipping checks less, so it may get further.
    assert!(skimmed.len() >= records.len(), "skipping graphs loses records");
    for pair in records.iter().zip(&skimmed) {
        match pair {
            (Record::Graph(title, _), Record::Graph(skimmed, _)) => {
                assert_eq!(title.to_string(), skimmed.to_string());
            }
            (record, skimmed) => assert_eq!(record, skimmed),
        }
    }
    if let Some(&Record::Header(version)) = records.first() {
        let copy = write(version, &records);
        let copy: Vec<_> = Reader::new(&copy[..]).map(Result::unwrap).collect();
        assert_eq!(copy, records);
    }
}

fn write(version: Version, records: &[Record]) -> Vec<u8> {
    let mut writer = Writer::new(Vec::new(), version).unwrap();
    records.iter().for_each(|record| writer.write(record).unwrap());
    writer.finish().unwrap()
}

pub fn seeds() -> Vec<Vec<u8>> {
    let mut seeds: Vec<_> = (1..=8).map(|major| dump(Version::new(major, 0))).collect();
    let mut gzip = GzEncoder::new(Vec::new(), Compression::fast());
    gzip.write_all(&dump(Version::GRAALVM)).unwrap();
    seeds.push(gzip.finish().unwrap().repeat(2));
    seeds.push(write(Version::GRAALVM, &Sample::Baseline.records()[..4]));
    seeds
}

/// Has every kind of record and value that `version` can hold.
fn dump(version: Version) -> Vec<u8> {
    let class = Arc::new(Class { name: "a.Kind".into(), constants: Some(vec!["State".into()]) });
    let constant = Arc::new(EnumValue { class: class.clone(), ordinal: 0 });
    let method = Arc::new(Method {
        holder: Arc::new(Class::new("a.Main")),
        name: "run".into(),
        signature: Arc::new(Signature { parameters: vec!["I".into()], returns: "V".into() }),
        modifiers: 9,
        code: Some(vec![0xb1]),
    });
    let port = |name: &str, is_list, input_type| Port { name: name.into(), is_list, input_type };
    let node_class = Arc::new(NodeClass {
        name: "a.AddNode".into(),
        name_template: "+{p#x}".into(),
        inputs: vec![port("x", false, Some(constant.clone())), port("rest", true, None)],
        successors: vec![port("next", false, None)],
    });
    let frame = |caller| {
        let (file, language) = ("Main.java".into(), "Java".into());
        let locations =
            [Location { file, language, line: 3, start: 0, end: 4 }].into_iter().collect();
        Arc::new(Position { method: method.clone(), bci: 1, locations, caller })
    };
    let field =
        Field { holder: class.clone(), name: "f".into(), type_name: "int".into(), modifiers: 2 };
    let values = [
        Value::Null,
        true.into(),
        Value::Int(-1),
        Value::Long(1 << 40),
        Value::Float(0.5),
        Value::Double(f64::NAN),
        Value::Ints(vec![1, 2]),
        Value::Doubles(vec![-0.0]),
        Value::Entries(vec![None, Some(Entry::Enum(constant))]),
        Value::Graph(Arc::new(Graph::default())),
        Entry::Field(Arc::new(field)).into(),
        Entry::Position(frame(Some(frame(None)))).into(),
        Entry::Node(Arc::new(NodeRef { id: 0, class: node_class.clone() })).into(),
    ];
    let properties: Properties = values.into_iter().map(|value| ("x", value)).collect();
    let first = Node { properties, successors: vec![vec![1]], ..Node::new(0, node_class.clone()) };
    let second = Node { inputs: vec![vec![0], vec![0, 1]], ..Node::new(1, node_class) };
    let graph = Graph {
        properties: Properties::new(),
        nodes: vec![first, second],
        blocks: vec![Block { id: 0, nodes: vec![0, 1], successors: vec![0] }],
    };
    let args = vec![Entry::Class(class).into(), 2.into()];

    let mut records = vec![
        Record::BeginGroup(Group { method: Some(method), ..Group::default() }),
        Record::Graph(Title { id: 0, format: "After %s, round %d".into(), args }, graph),
        Record::EndGroup,
    ];
    if version >= Version::GRAALVM {
        records.push(Record::Document([("vm", Value::from("test"))].into_iter().collect()));
    }
    write(version, &records)
}
