//! The reader and writer on dumps that Graal and IGV wrote.

use std::fs::File;

use pipbag::bgv::*;
use rayon::prelude::*;

use super::corpus::{self, Row};

#[test]
#[ignore = "needs PIPBAG_CORPUS"]
fn every_dump_reads_to_its_expected_rows() {
    let expected = corpus::expected();
    assert!(expected.len() > 300);
    expected.par_iter().for_each(|(file, expected)| {
        let (mut rows, mut path) = (Vec::new(), Vec::new());
        for record in Reader::open(corpus::path(file)).unwrap() {
            match record {
                Ok(Record::Header(_)) => path.clear(),
                Ok(Record::BeginGroup(group)) => path.push(format!("{}/", group.label())),
                Ok(Record::EndGroup) => _ = path.pop(),
                Ok(Record::Graph(title, graph)) => rows.push(Row {
                    nodes: graph.nodes.len() as u64,
                    edges: graph.edges().count() as u64,
                    blocks: graph.blocks.len() as u64,
                    title: corpus::escape(&format!("{}{title}", path.concat())),
                }),
                Ok(_) => {}
                Err(error) => assert_eq!(file, corpus::TRUNCATED, "{error}"),
            }
        }
        assert_eq!(&rows, expected, "{file}");
    });
}

#[test]
#[ignore = "needs PIPBAG_CORPUS and python3"]
fn a_copy_in_each_real_version_satisfies_the_independent_reader() {
    let folder = tempfile::tempdir().unwrap();
    let files =
        ["v1.0-nested", "v4.0-source-positions", "v6.1-fib-java", "../synthetic/v8-props-65535"];
    for file in files {
        let original = corpus::path(&format!("other-versions/{file}.bgv.gz"));
        let records: Vec<_> = Reader::open(&original).unwrap().map(Result::unwrap).collect();
        let Record::Header(version) = records[0] else { panic!("no header") };
        let copy = folder.path().join("copy.bgv");
        let mut writer = Writer::new(File::create(&copy).unwrap(), version).unwrap();
        records.iter().for_each(|record| writer.write(record).unwrap());
        writer.finish().unwrap();
        corpus::assert_same_records(&original, &copy);
        let count = Reader::open(&original).unwrap().skip_graphs(true).map(Result::unwrap).count();
        assert_eq!(count, records.len());
    }
}
