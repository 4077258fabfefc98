//! Dumps that are stored in several parts.

use pipbag::Store;
use pipbag::bgv::{Record, Version};
use pipbag::graphs::{Import, Search};

use crate::archive::*;
use crate::fixtures::*;

const GRAPHS: u32 = 17_000;

/// One group around everything, and one around each thousand graphs. Graphs come in equal threes.
fn long_dump() -> Vec<Record> {
    let mut records = vec![Record::Header(Version::GRAALVM), group("1:Long.run()")];
    let mut body = graph_with(property("x", 0));
    for index in 0..GRAPHS {
        if index % 1000 == 0 {
            records.extend((index > 0).then_some(Record::EndGroup));
            records.push(group(&format!("from {index}")));
        }
        body.nodes[0].properties = property("x", &*format!("value {}", index / 3));
        records.push(graph(&format!("graph {index}"), body.clone()));
    }
    records
}

#[test]
fn parts_are_seamless() {
    let (source, store) = (long_dump(), Store::memory().unwrap());
    let bytes = encode(&source);
    let dump = Import::new().reader("a", &bytes[..]).run(&store).unwrap().added.remove(0);
    let archive = head(&store);
    assert_eq!((stored_parts(&archive), dump.graphs, dump.groups), (3, GRAPHS, 18));
    assert!(records(&archive, &dump) == source);

    let title = |index| format!("1:Long.run()/from {}/graph {index}", index / 1000 * 1000);
    assert!(titles(&archive) == (0..GRAPHS).map(title).collect::<Vec<_>>());
    for index in (8170..8200).chain([0, GRAPHS - 1]) {
        let info = archive.info(&dump, index).unwrap();
        assert_eq!((info.index(), info.title()), (index, title(index)));
        let expected = graph_with(property("x", &*format!("value {}", index / 3)));
        assert_eq!(archive.load(&info).unwrap(), expected);
    }
    for group in archive.groups(&dump).unwrap() {
        assert_eq!(archive.group(&dump, group.number).unwrap().label(), group.label);
    }
    assert_eq!(found(&archive, Search::new().method("run").phase("graph 16999")), ["a:16999"]);
    let last = decode(&archive.export_graphs(&dump, [GRAPHS - 1], Vec::new()).unwrap());
    assert_eq!(
        last[1..4],
        [source[1].clone(), group("from 16000"), source[source.len() - 1].clone()]
    );

    Import::new().reader("a", &dump_of("short")[..]).run(&store).unwrap();
    assert_eq!(stored_parts(&head(&store)), 1);
}

#[test]
fn one_thread_stores_the_same_as_many() {
    let bytes = gzip(&encode(&long_dump()[..9000]));
    let [one, many] = [1, 3].map(|threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| archive_of(&bytes).1)
    });
    assert_eq!(one, many);
}

#[test]
fn a_huge_string_is_not_stored_again_for_every_mention() {
    let mention = graph("g", graph_with(property("x", &*"long ".repeat(500_000))));
    let mut records = vec![mention; 1000];
    records.insert(0, Record::Header(Version::GRAALVM));
    let (archive, dump) = archive_of(&encode(&records));
    assert_eq!((dump.graphs, stored_parts(&archive)), (1000, 2));
}
