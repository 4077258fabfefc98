//! The half of a catalog that is not indexed.

use std::io;

use crate::{Bag, codec};

#[derive(Bag, Default)]
pub(super) struct Listing {
    pub start: Context,
    /// One for each record of the chunk.
    pub records: Vec<Listed>,
    pub names: Vec<String>,
    pub bodies: Vec<Body>,
}

impl Listing {
    pub fn to_bytes(&self) -> io::Result<Vec<u8>> {
        let mut plain = Vec::new();
        codec::encode(self, &mut plain).map_err(io::Error::other)?;
        Ok(plain)
    }

    pub fn from_bytes(plain: &[u8]) -> Option<Self> {
        codec::decode(plain).ok()
    }
}

#[derive(Bag)]
pub(super) enum Listed {
    Header(u8, u8),
    Document,
    BeginGroup(String),
    EndGroup,
    Graph { name: u32, body: u32 },
}

/// What one or more graphs consist of. Names are given by their positions in the catalog.
#[derive(Bag)]
pub(crate) struct Body {
    pub nodes: u32,
    pub edges: u32,
    pub blocks: u32,
    /// Each with its number of nodes.
    pub classes: Vec<(u32, u32)>,
    pub calls: Vec<u32>,
    pub sources: Vec<u32>,
}

/// A group of a dump, without its properties.
#[derive(Bag, Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct GroupInfo {
    /// Its place among all the groups of the dump, from 0.
    pub number: u32,
    /// The number of the group that holds it.
    pub parent: Option<u32>,
    /// Its short name, or failing that its full one.
    pub label: String,
}

/// What the records before some point in a dump amount to.
#[derive(Bag, Clone, Default)]
pub(super) struct Context {
    pub version: (u8, u8),
    pub graphs: u32,
    pub groups: u32,
    /// Outermost first.
    pub open: Vec<GroupInfo>,
}

impl Context {
    pub fn advance(&mut self, record: &Listed) {
        match record {
            Listed::Header(major, minor) => {
                self.version = (*major, *minor);
                self.open.clear();
            }
            Listed::Document => {}
            Listed::BeginGroup(label) => {
                let parent = self.open.last().map(|parent| parent.number);
                self.open.push(GroupInfo { number: self.groups, parent, label: label.clone() });
                self.groups = self.groups.saturating_add(1);
            }
            Listed::EndGroup => _ = self.open.pop(),
            Listed::Graph { .. } => self.graphs = self.graphs.saturating_add(1),
        }
    }
}
