//! The archive's tables.
//!
//! A dump is cut into parts of bounded size. Each has a chunk, which holds its records, and a
//! catalog, which describes them and is all that listing and searching read.
//!
//! A store of format 1 keeps each part whole, as a [`StoredChunk`] and a [`StoredCatalog`]. Later
//! formats keep a [`StoredPart`], which names contents that any number of parts may share.

use std::fmt;
use std::ops::RangeInclusive;

use sha2::{Digest, Sha256};

use super::sketch::Sketch;
use crate::{Bag, Record};

/// An imported dump.
#[derive(Bag, Record, Clone, Debug, PartialEq, Eq)]
#[record(table = "graph_dumps")]
#[non_exhaustive]
pub struct Dump {
    /// Its path below the folder that was imported, or else its file name, less any `.gz`.
    #[record(key)]
    pub name: String,
    /// The SHA-256 of the file, in hex.
    pub sha256: String,
    /// The size of the file.
    pub file_bytes: u64,
    /// The BGV version of its first header, such as `7.0`.
    pub version: String,
    /// How many complete graphs it has, not counting nested ones.
    pub graphs: u32,
    /// How many groups it has.
    pub groups: u32,
    /// The nodes of all its graphs.
    pub nodes: u64,
    /// The edges of all its graphs.
    pub edges: u64,
    /// Why the dump is cut short, if it is.
    pub damage: Option<Damage>,
    pub(super) parts: Vec<Part>,
}

impl Dump {
    pub(super) fn part_key(&self, number: usize) -> Option<PartKey> {
        self.parts.get(number).map(|part| (self.name.clone(), number as u32, part.digest))
    }

    pub(super) fn part_keys(&self) -> impl Iterator<Item = PartKey> {
        (0..self.parts.len()).filter_map(|number| self.part_key(number))
    }

    /// A merge, or a race between imports, can leave parts of another dump under the same name.
    pub(super) fn has_part(&self, (_, number, digest): &PartKey) -> bool {
        self.parts.get(*number as usize).is_some_and(|part| part.digest == *digest)
    }
}

/// Where and why reading a dump stopped. Every record before that point was kept.
#[derive(Bag, Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Damage {
    /// How far into the dump, in bytes after any decompression.
    pub offset: u64,
    /// What was wrong there.
    pub cause: String,
}

impl fmt::Display for Damage {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} (at byte {})", self.cause, self.offset)
    }
}

#[derive(Bag, Clone, Debug, PartialEq, Eq)]
pub(super) struct Part {
    pub digest: u64,
    /// How many graphs and groups the earlier parts have.
    pub first_graph: u32,
    pub first_group: u32,
    pub has_document: bool,
}

/// A dump's name, a part's number and its digest. With the digest in the key, a part never
/// changes, so no merge can mix two versions of one.
pub(super) type PartKey = (String, u32, u64);

/// The keys of all parts that a dump of this name could have.
pub(super) fn parts_named(name: &str) -> RangeInclusive<PartKey> {
    (name.to_owned(), 0, 0)..=(name.to_owned(), u32::MAX, u64::MAX)
}

#[derive(Bag, Record)]
#[record(table = "graph_chunks")]
pub(super) struct StoredChunk {
    #[record(key)]
    pub dump: String,
    #[record(key)]
    pub part: u32,
    #[record(key)]
    pub digest: u64,
    pub data: Vec<u8>,
}

/// The indexes lead to the parts that hold a name at all, and the listing to the graphs. An index
/// entry for each graph would take more room than the graphs do.
#[derive(Bag, Record)]
#[record(table = "graph_catalogs")]
pub(super) struct StoredCatalog {
    #[record(key)]
    pub dump: String,
    #[record(key)]
    pub part: u32,
    #[record(key)]
    pub digest: u64,
    #[record(index(each))]
    pub methods: Vec<String>,
    #[record(index(each))]
    pub phases: Vec<String>,
    #[record(index(each))]
    pub classes: Vec<String>,
    #[record(index(each))]
    pub calls: Vec<String>,
    #[record(index(each))]
    pub sources: Vec<String>,
    #[record(index(each))]
    pub sizes: Vec<u32>,
    /// A compressed `Listing`, which refers to the names above by position.
    pub listing: Vec<u8>,
}

/// The start of the SHA-256 of some contents.
pub(super) type ContentId = [u8; 16];

pub(super) fn content_id(hasher: Sha256) -> ContentId {
    let sum = hasher.finalize();
    std::array::from_fn(|at| sum[at])
}

/// Every field follows from the part's contents, so equal imports write equal records.
#[derive(Bag, Record)]
#[record(table = "graph_parts")]
pub(super) struct StoredPart {
    #[record(key)]
    pub dump: String,
    #[record(key)]
    pub part: u32,
    #[record(key)]
    pub digest: u64,
    /// A [`StoredPiece`].
    pub chunk: ContentId,
    /// Likewise. It refers to the names by position.
    pub listing: ContentId,
    /// The [`StoredNames`] of its methods, phases, classes, calls and sources.
    #[record(index(each))]
    pub names: Vec<ContentId>,
    #[record(index(each))]
    pub sizes: Vec<u32>,
    pub sketch: Sketch,
    /// Numbers that similar parts are likely to have too.
    #[record(index(each))]
    pub hooks: Vec<u32>,
}

/// A list of names. Only one of the lists has any.
#[derive(Bag, Record, Default)]
#[record(table = "graph_names", shared)]
pub(super) struct StoredNames {
    #[record(key)]
    pub id: ContentId,
    #[record(index(each))]
    pub methods: Vec<String>,
    #[record(index(each))]
    pub phases: Vec<String>,
    #[record(index(each))]
    pub classes: Vec<String>,
    #[record(index(each))]
    pub calls: Vec<String>,
    #[record(index(each))]
    pub sources: Vec<String>,
}

/// A chunk or a listing, whole or as its difference from a base.
///
/// Two branches may store one piece against different bases. The base is in the key, so both
/// records can stay, and either gives the same contents.
#[derive(Bag, Record)]
#[record(table = "graph_pieces", shared)]
pub(super) struct StoredPiece {
    #[record(key)]
    pub id: ContentId,
    /// The most bases that must be read first.
    #[record(key)]
    pub depth: u8,
    #[record(key)]
    pub base: Option<ContentId>,
    /// The CRC-32 of the plain sections, which shows that the base is the right one.
    pub checksum: u32,
    /// One for each section.
    pub frames: Vec<Vec<u8>>,
    /// One more, if this is a chunk that was aligned with its base.
    pub labels: Option<Vec<u8>>,
}

pub(super) type PieceKey = (ContentId, u8, Option<ContentId>);
