//! The archive against real dumps.

use std::collections::BTreeMap;
use std::fs::{self, File};

use pipbag::Store;
use pipbag::graphs::{Import, Search};
use rayon::prelude::*;

use crate::archive::head;
use crate::corpus::{self, Row, TRUNCATED};

fn dump_name(file: &str) -> String {
    file.strip_suffix(".gz").unwrap_or(file).to_owned()
}

#[test]
#[ignore = "needs PIPBAG_CORPUS"]
fn the_whole_corpus_lists_as_expected() {
    let store = Store::memory().unwrap();
    let report = Import::new().path(corpus::path("")).run(&store).unwrap();
    let [warning] = &report.problems[..] else { panic!("{:?}", report.problems) };
    assert!(warning.is_warning() && warning.input.ends_with("v3.0-truncated.bgv"));
    assert_eq!(head(&store).dump(TRUNCATED).unwrap().graphs, 2);

    let mut listed = BTreeMap::<_, Vec<_>>::new();
    for graph in head(&store).list().unwrap().map(Result::unwrap) {
        let rows = listed.entry(graph.dump().to_owned()).or_default();
        assert_eq!(graph.index() as usize, rows.len());
        let [nodes, edges, blocks] = [graph.nodes(), graph.edges(), graph.blocks()].map(u64::from);
        rows.push(Row { nodes, edges, blocks, title: corpus::escape(&graph.title()) });
    }
    for (file, rows) in corpus::expected() {
        assert_eq!(listed.remove(&dump_name(&file)), Some(rows), "{file}");
    }
    assert!(listed.is_empty());
}

#[test]
#[ignore = "needs PIPBAG_CORPUS"]
fn a_reopened_store_finds_the_graphs_of_every_class() {
    let folder = tempfile::tempdir().unwrap();
    let store = Store::open(folder.path()).unwrap();
    let dumps = Import::new().path(corpus::path("graalvm")).run(&store).unwrap().added;
    store.close().unwrap();
    let total = |count: fn(&pipbag::graphs::Dump) -> u64| dumps.iter().map(count).sum::<u64>();
    let totals =
        [total(|dump| dump.graphs.into()), total(|dump| dump.nodes), total(|dump| dump.edges)];
    assert_eq!(totals, [30_656, 819_648, 1_284_371]);

    let archive = head(&Store::open(folder.path()).unwrap());
    let table = fs::read_to_string(corpus::path("graphs-per-class.tsv")).unwrap();
    table.par_lines().for_each(|line| {
        let (class, graphs) = line.split_once('\t').unwrap();
        let found = archive.search(&Search::new().class(class)).unwrap().map(Result::unwrap);
        assert_eq!(found.count().to_string(), graphs, "{class}");
    });
}

#[test]
#[ignore = "needs PIPBAG_CORPUS and python3"]
fn a_sample_of_dumps_is_exported_with_the_same_records() {
    export_and_check(|number, file| number % 12 == 0 || !file.starts_with("graalvm/"));
}

#[test]
#[ignore = "needs PIPBAG_CORPUS and python3, which takes minutes"]
fn exhaustive_every_complete_dump_is_exported_with_the_same_records() {
    export_and_check(|_, _| true);
}

fn export_and_check(is_chosen: fn(usize, &str) -> bool) {
    let (folder, store) = (tempfile::tempdir().unwrap(), Store::memory().unwrap());
    Import::new().path(corpus::path("")).run(&store).unwrap();
    let archive = head(&store);
    let files: Vec<_> = corpus::expected().into_keys().filter(|file| file != TRUNCATED).collect();
    files.par_iter().enumerate().filter(|(number, file)| is_chosen(*number, file)).for_each(
        |(number, file)| {
            let copy = folder.path().join(number.to_string());
            archive.export(&archive.dump(file).unwrap(), File::create(&copy).unwrap()).unwrap();
            corpus::assert_same_records(&corpus::path(file), &copy);
            fs::remove_file(copy).unwrap();
        },
    );
}
