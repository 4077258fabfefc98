//! Files, and the parts of those in the four formats.

pub mod pippin;

use std::fmt;

use pipbag::bag::{self, AtomRef};
use pipbag::bgv;
use pipbag::value::Value;
use serde::Serialize;

use crate::Text;

/// A file and its size.
#[derive(Debug, Serialize)]
pub struct File<'a> {
    file: &'a str,
    bytes: u64,
}

impl<'a> File<'a> {
    /// `file` is its name or path.
    pub fn new(file: &'a str, bytes: u64) -> Self {
        Self { file, bytes }
    }
}

/// An atom of a `.bag` file.
#[derive(Debug, Serialize)]
pub struct Atom<'a> {
    index: u64,
    offset: u64,
    #[serde(flatten)]
    contents: Contents<'a>,
}

impl<'a> Atom<'a> {
    /// `index` counts atoms, and `offset` bytes.
    pub fn new(index: u64, offset: u64, atom: AtomRef<'a>) -> Self {
        let contents = match atom {
            AtomRef::Blob(bytes) => Contents::Blob(Text(Hex(bytes))),
            AtomRef::Cell(cell) => Contents::Cell(cell.iter().map(Ref::from).collect()),
        };
        Self { index, offset, contents }
    }
}

#[derive(Debug, Serialize)]
#[serde(rename_all = "lowercase")]
enum Contents<'a> {
    Blob(Text<Hex<'a>>),
    Cell(Vec<Ref>),
}

#[derive(Debug, Serialize)]
#[serde(rename_all = "lowercase")]
enum Ref {
    Strong(u64),
    Weak(Option<u64>),
}

impl From<bag::Ref> for Ref {
    fn from(reference: bag::Ref) -> Self {
        match reference {
            bag::Ref::Strong(index) => Self::Strong(index),
            bag::Ref::Weak(_) | bag::Ref::Empty => Self::Weak(reference.target()),
        }
    }
}

/// The Rust value that a `.bag` file holds.
#[derive(Debug, Serialize)]
pub struct BagValue {
    types: String,
    value: serde_json::Value,
}

impl BagValue {
    /// `types` are the definitions that the file holds, in Rust's notation.
    pub fn new(types: String, value: &Value) -> Self {
        Self { types, value: value.to_json() }
    }
}

/// An entry of an FST.
#[derive(Debug, Serialize)]
pub struct FstEntry<'a> {
    key: Text<Hex<'a>>,
    value: u64,
}

impl<'a> FstEntry<'a> {
    /// The key is given in hex, since it need not be text.
    pub fn new(key: &'a [u8], value: u64) -> Self {
        Self { key: Text(Hex(key)), value }
    }
}

/// A graph of a BGV file that is in no store.
#[derive(Debug, Serialize)]
pub struct BgvGraph<'a> {
    index: usize,
    title: &'a str,
    nodes: usize,
    edges: usize,
    blocks: usize,
    version: Text<bgv::Version>,
}

impl<'a> BgvGraph<'a> {
    /// `version` is that of the header before the graph.
    pub fn new(index: usize, title: &'a str, graph: &bgv::Graph, version: bgv::Version) -> Self {
        let (nodes, edges, blocks) = (graph.nodes.len(), graph.edges().count(), graph.blocks.len());
        Self { index, title, nodes, edges, blocks, version: Text(version) }
    }
}

/// Displays bytes as two lower-case digits each.
#[derive(Debug)]
pub struct Hex<'a>(pub &'a [u8]);

impl fmt::Display for Hex<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.iter().try_for_each(|byte| write!(f, "{byte:02x}"))
    }
}
