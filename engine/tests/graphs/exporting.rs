//! What goes into an archive comes out of it.

use std::sync::Arc;

use pipbag::bgv::limits::{MAX_CALLER_DEPTH, MAX_GRAPH_DEPTH};
use pipbag::bgv::*;
use pipbag::graphs::Error;

use crate::archive::*;
use crate::fixtures::*;

fn assert_survives(bytes: &[u8]) {
    let (archive, dump) = archive_of(bytes);
    assert!(records(&archive, &dump) == decode(bytes));
    assert!(decode(&archive.export(&dump, Vec::new()).unwrap()) == decode(bytes));
}

fn in_version(major: u8, minor: u8) -> Vec<u8> {
    let mut records = everything();
    records[0] = Record::Header(Version::new(major, minor));
    records.retain(|record| major >= 7 || !matches!(record, Record::Document(_)));
    encode(&records)
}

#[test]
fn every_version_survives_alone_and_joined() {
    let dumps = [(1, 0), (2, 0), (3, 0), (4, 0), (5, 0), (6, 1), (7, 0), (8, 0)];
    let dumps = dumps.map(|(major, minor)| in_version(major, minor));
    dumps.iter().for_each(|dump| assert_survives(dump));
    assert_survives(&dumps.concat());
}

#[test]
fn extreme_ids_and_depths_survive() {
    let innermost = graph_with(property("at", Entry::Position(position(MAX_CALLER_DEPTH as i32))));
    let wrap = |graph| graph_with(property("inner", Value::Graph(Arc::new(graph))));
    let mut deepest = (0..MAX_GRAPH_DEPTH).fold(innermost, |graph, _| wrap(graph));
    let ids = vec![i32::MAX, i32::MIN, -2, NO_NODE, 0, i32::MIN];
    (deepest.nodes[0].id, deepest.nodes[1].id) = (i32::MIN, i32::MAX);
    deepest.nodes[1].inputs[1] = ids.clone();
    deepest.blocks = vec![Block { id: i32::MIN, nodes: ids.clone(), successors: ids }];
    assert_survives(&encode(&[Record::Header(Version::GRAALVM), graph("deep", deepest)]));
}

#[test]
fn the_same_bytes_are_another_graph_once_a_slot_is_overwritten() {
    let named = |value| graph("g", graph_with(property("x", value)));
    let mut bytes = encode(&[Record::Header(Version::GRAALVM), named("old"), named("old")]);
    let repeat = bytes[record_ends(&bytes)[1]..].to_vec();
    let definition = bytes.windows(8).position(|at| at == b"\x01\0\0\0\x03old").unwrap();
    let slot = bytes[definition - 2..definition].to_vec();
    // A group whose name takes the slot of "old".
    bytes.extend(
        [b"\x00\x00", &slot[..], b"\x01\0\0\0\x03new\x05\x05\0\0\0\0\0\0", &repeat].concat(),
    );
    assert_eq!(decode(&bytes).last(), Some(&named("new")));
    assert_survives(&bytes);
}

#[test]
fn a_graph_is_described_and_loaded_by_its_index() {
    let source = everything();
    let (archive, dump) = archive_of(&encode(&source));
    let info = archive.info(&dump, 1).unwrap();
    assert_eq!(info.title(), "5:Outer.run(int)/inner/After phase demo.FoldPhase, round 2");
    assert_eq!(
        (info.method(), &*info.phase()),
        ("Outer.run(int)", "After phase FoldPhase, round 2")
    );
    assert_eq!((info.nodes(), info.edges(), info.blocks(), info.group()), (2, 3, 1, Some(1)));
    assert_eq!(info.classes().collect::<Vec<_>>(), [("demo.PlainNode", 2)]);
    let loaded = Record::Graph(archive.title(&info).unwrap(), archive.load(&info).unwrap());
    assert_eq!(loaded, source[5]);

    let [first, last] = [0, 2].map(|index| archive.info(&dump, index).unwrap());
    assert!(first.has_same_body(&last) && !first.has_same_body(&info));
}

#[test]
fn chosen_graphs_come_inside_their_groups() {
    let all = everything();
    let (archive, dump) = archive_of(&encode(&all));
    let end = Record::EndGroup;
    let expected = [&all[0], &all[1], &all[2], &all[7], &all[4], &all[5], &end, &end];
    let exported = decode(&archive.export_graphs(&dump, [2, 1], Vec::new()).unwrap());
    assert_eq!(exported.iter().collect::<Vec<_>>(), expected);

    let mut out = Vec::new();
    assert!(matches!(
        archive.export_graphs(&dump, [0, 3], &mut out),
        Err(Error::NoSuchGraph { .. })
    ));
    assert!(out.is_empty());
}

#[test]
fn chosen_graphs_of_joined_dumps_keep_their_versions() {
    let (archive, dump) = archive_of(&[in_version(7, 0), in_version(6, 1)].concat());
    let exported = decode(&archive.export_graphs(&dump, [3, 0], Vec::new()).unwrap());
    let headers = exported.into_iter().filter(|record| matches!(record, Record::Header(_)));
    let expected = [Version::new(6, 1), Version::new(7, 0)].map(Record::Header);
    assert_eq!(headers.collect::<Vec<_>>(), expected);
}

#[test]
fn a_dashboard_dump_has_groups_and_no_graph() {
    let sizes = (0..70_000).map(|method| (format!("m{method}"), Value::Int(method))).collect();
    let breakdown =
        Group { name: Some("code-breakdown".into()), properties: sizes, ..Group::default() };
    let bytes = encode(&[
        Record::Header(Version::NEWEST),
        Record::Document([("a", 1.into()), ("b", 2.into())].into_iter().collect()),
        Record::BeginGroup(breakdown.clone()),
        Record::EndGroup,
        Record::Document(property("a", 3)),
    ]);
    let (archive, dump) = archive_of(&bytes);
    assert_eq!((dump.graphs, dump.groups, archive.list().unwrap().count()), (0, 1, 0));
    assert_eq!(archive.groups(&dump).unwrap()[0].label, "code-breakdown");
    assert!(archive.group(&dump, 0).unwrap() == breakdown);
    let document = [("a", 3.into()), ("b", 2.into())].into_iter().collect();
    assert_eq!(archive.document(&dump).unwrap(), document);
    assert!(decode(&archive.export(&dump, Vec::new()).unwrap()) == decode(&bytes));
}

#[test]
fn an_enormous_name_is_cut_in_the_catalog_only() {
    let args = vec![Value::from(&*"é\0".repeat(1000)); 1000];
    let title = Title { id: 0, format: "%s".repeat(1000).into(), args };
    let record = Record::Graph(title, Graph::default());
    let bytes = encode(&[Record::Header(Version::GRAALVM), group(&"\0".repeat(9000)), record]);
    let (archive, dump) = archive_of(&bytes);
    assert_eq!(archive.info(&dump, 0).unwrap().name(), "é\0".repeat(666) + "é…");
    assert_survives(&bytes);
}
