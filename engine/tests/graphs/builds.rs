//! Dumps that resemble each other as builds do, and a view of how they are stored.

use std::io::Cursor;

use pipbag::bgv::{Graph, Node, Record, Version};
use pipbag::graphs::{Import, Search};
use pipbag::{Bag, CommitId, Store};

use crate::archive::*;
use crate::fixtures::*;

/// A compilation of `method` that compresses badly by itself. Each build has an address of its own,
/// and as many more nodes at the start as its number, which gives every later entry another number.
pub fn build(method: u64, number: u32) -> Vec<Record> {
    let (class, mut random) = (node_class("demo.PlainNode"), fastrand::Rng::with_seed(method));
    let words = Vec::from_iter((0..300).map(|_| format!("{:x}", random.u128(..))));
    let mut node = |id, address: String| {
        let mut properties = property("address", &*address);
        for key in ["stamp", "location", "reason"] {
            properties.push(key, &*words[random.usize(..words.len())]);
        }
        Node { properties, ..Node::new(id, class.clone()) }
    };
    let nodes = Vec::from_iter((0..600).map(|id| node(id, format!("Op@{number}"))));
    let more = (0..number).map(|at| Node {
        properties: property("more", &*format!("more {at}")),
        ..Node::new(1000 + at as i32, class.clone())
    });
    vec![
        Record::Header(Version::GRAALVM),
        group(&format!("{number}:Demo.run{method}()")),
        graph("After parsing", Graph { nodes: more.chain(nodes).collect(), ..Graph::default() }),
        Record::EndGroup,
    ]
}

/// A dump's name, method and build.
pub type Build<'a> = (&'a str, u64, u32);

pub fn import_of(builds: &[Build]) -> Import<'static> {
    builds.iter().fold(Import::new(), |import, &(name, method, number)| {
        import.reader(name, Cursor::new(encode(&build(method, number))))
    })
}

pub fn add(store: &Store, builds: &[Build]) -> CommitId {
    import_of(builds).run(store).unwrap().commit.unwrap()
}

pub fn replace(store: &Store, builds: &[Build]) -> CommitId {
    import_of(builds).replace(true).run(store).unwrap().commit.unwrap()
}

/// The branch has just these dumps, in order of name, and each is found and read whole.
#[track_caller]
pub fn assert_holds(store: &Store, builds: &[Build]) {
    let archive = head(store);
    let addresses = Vec::from_iter(builds.iter().map(|(name, ..)| format!("{name}:0")));
    assert_eq!(found(&archive, Search::new().class("PlainNode").nodes(600..)), addresses);
    for &(name, method, number) in builds {
        assert!(records(&archive, &archive.dump(name).unwrap()) == build(method, number), "{name}");
    }
}

#[derive(Bag, pipbag::Record, Clone, Debug, PartialEq)]
#[record(table = "graph_pieces", shared)]
pub struct StoredPiece {
    #[record(key)]
    pub id: [u8; 16],
    #[record(key)]
    pub depth: u8,
    #[record(key)]
    pub base: Option<[u8; 16]>,
    pub checksum: u32,
    pub frames: Vec<Vec<u8>>,
    pub labels: Option<Vec<u8>>,
}

pub fn pieces(store: &Store) -> Vec<StoredPiece> {
    store.read().unwrap().iter().unwrap().map(Result::unwrap).collect()
}

pub fn piece_bytes(store: &Store) -> usize {
    let pieces = pieces(store);
    pieces.iter().flat_map(|piece| piece.frames.iter().chain(&piece.labels)).map(Vec::len).sum()
}
