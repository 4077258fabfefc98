//! The writer, checked by reading what it wrote.

use std::sync::Arc;

use pipbag::bgv::*;

use super::fixtures::*;

fn through(version: Version, record: Record) -> Record {
    decode(&encode(&[Record::Header(version), record])).remove(1)
}

fn value_through(major: u8, value: Entry) -> Value {
    let record = through(Version::new(major, 0), graph("g", graph_with(property("k", value))));
    let Record::Graph(_, graph) = record else { panic!("not a graph") };
    graph.nodes[0].properties.get("k").unwrap().clone()
}

#[test]
fn every_kind_of_record_and_value_comes_back() {
    assert_eq!(decode(&encode(&everything())), everything());
}

#[test]
fn every_version_holds_the_values_that_were_always_there() {
    for major in 1..=8 {
        let record = Record::Graph(Title::new(-1, "g"), graph_with(timeless_values()));
        assert_eq!(through(Version::new(major, 0), record.clone()), record, "version {major}");
    }
}

#[test]
fn old_versions_get_the_nearest_thing_they_have() {
    assert_eq!(value_through(5, node_ref()), node_ref().into());
    assert_eq!(value_through(4, node_ref()), Entry::NodeClass(node_class("demo.PlainNode")).into());
    assert_eq!(value_through(3, node_ref()), "7 : PlainNode".into());
    assert_eq!(value_through(3, Entry::Position(position(2))), "demo.Outer.run [bci 1]".into());
    let old = value_through(5, Entry::Position(position(2)));
    let frames = old.as_position().unwrap().frames();
    assert_eq!(
        frames.map(|f| (f.locations.len(), f.locations[0].line)).collect::<Vec<_>>(),
        [(1, 1), (1, 0)]
    );

    let title = |id, format: &str, args| {
        Record::Graph(Title { id, format: format.into(), args }, Graph::default())
    };
    let round = title(4, "round %d", vec![2.into()]);
    assert_eq!(through(Version::new(2, 0), round.clone()), title(4, "round %d", vec!["2".into()]));
    assert_eq!(through(Version::new(1, 0), round), title(-1, "round 2", vec![]));
}

#[test]
fn an_entry_whose_children_fill_the_whole_pool_survives() {
    let constants = Some((0..20_000).map(|n| format!("C{n}").into()).collect());
    let class = Entry::Class(Arc::new(Class { name: "Wide".into(), constants }));
    let mut properties = property("first", class.clone());
    properties.push("again", class);
    (0..20_000).rev().for_each(|n| properties.push(format!("C{n}"), n));
    let record = Record::Document(properties);
    assert!(through(Version::GRAALVM, record.clone()) == record);
}

#[test]
fn only_version_8_takes_more_than_65535_properties() {
    let document = |count| Record::Document((0..count).map(|n| ("k", Value::Int(n))).collect());
    for count in [65_534, 65_535, 65_536] {
        assert!(through(Version::NEWEST, document(count)) == document(count));
    }
    let error =
        Writer::new(Vec::new(), Version::GRAALVM).unwrap().write(&document(65_536)).unwrap_err();
    assert!(matches!(error.kind(), ErrorKind::TooLarge { limit: 65_535, .. }));
}

#[test]
fn a_refused_record_leaves_no_trace() {
    let good = graph_with(timeless_values());
    let mut bad = good.clone();
    bad.nodes[1].successors[0].push(0);
    let mut writer = Writer::new(Vec::new(), Version::new(6, 1)).unwrap();
    let mut refusal = |record| writer.write(&record).unwrap_err().to_string();
    assert!(refusal(graph("g", bad)).starts_with("the edges of node 7 do not match"));
    assert!(refusal(Record::EndGroup).contains("none is open"));
    assert!(refusal(Record::Document(Properties::new())).contains("6.1 has no document"));
    assert!(refusal(Record::Header(Version::new(9, 0))).contains("9.0 is not supported"));
    writer.write(&graph("g", good.clone())).unwrap();
    assert_eq!(decode(&writer.finish().unwrap())[1..], [graph("g", good)]);
}
