//! What packing learns of a chunk on the way.

use super::Chunk;
use crate::format::bgv::Version;

/// A chunk that has just been packed, with enough about it to index it without unpacking.
#[derive(Debug)]
#[non_exhaustive]
pub struct Draft {
    /// The records.
    pub chunk: Chunk,
    /// One for each record.
    pub outline: Vec<Outline>,
    /// One for each distinct body, which is a graph's nodes and blocks.
    pub shapes: Vec<Shape>,
}

/// A [`Record`](crate::format::bgv::Record), less its contents.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Outline {
    /// The start of a dump in this version.
    Header(Version),
    /// The document's properties.
    Document,
    /// The start of a group.
    BeginGroup {
        /// The [entry](Chunk::entry) with its short name, or failing that its full one.
        label: u32,
    },
    /// The end of the innermost open group.
    EndGroup,
    /// A graph.
    Graph {
        /// Its place in [`Draft::shapes`].
        body: u32,
    },
}

/// What a body holds. The lists give the numbers of [entries](Chunk::entry), and may repeat them.
#[derive(Debug, Default)]
#[non_exhaustive]
pub struct Shape {
    /// The number of edges.
    pub edges: u32,
    /// The number of basic blocks.
    pub blocks: u32,
    /// The class of each node.
    pub classes: Vec<u32>,
    /// The nodes' `targetMethod` properties.
    pub call_targets: Vec<u32>,
    /// The nodes' `nodeSourcePosition` properties.
    pub positions: Vec<u32>,
}
