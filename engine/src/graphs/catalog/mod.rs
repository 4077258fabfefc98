//! What each part of a dump holds: enough to list, search and compare its graphs unopened.

mod build;
mod info;
mod listing;

pub(super) use build::{Cataloguer, Description};
pub use info::GraphInfo;
pub use listing::GroupInfo;
use listing::{Body, Context, Listed, Listing};

use super::names;
use super::tables::PartKey;
use crate::bgv::Version;

/// A part's catalog, with every position in it checked.
pub(super) struct Catalog {
    pub key: PartKey,
    pub first_graph: u32,
    pub graphs: Vec<GraphEntry>,
    /// Those open at the start of the part, then those that it opens.
    pub groups: Vec<GroupEntry>,
    /// The numbers of the records that are documents.
    pub documents: Vec<usize>,
    pub bodies: Vec<Body>,
    /// The graphs' own names.
    pub names: Vec<String>,
    pub classes: Vec<String>,
    pub calls: Vec<String>,
    pub sources: Vec<String>,
}

/// Numbers are positions in the chunk or the catalog.
pub(super) struct GraphEntry {
    pub record: usize,
    pub group: Option<usize>,
    pub name: usize,
    pub body: usize,
    version: Version,
}

pub(super) struct GroupEntry {
    pub info: GroupInfo,
    /// Unless an earlier part opened it.
    pub record: Option<usize>,
    parent: Option<usize>,
    outermost: usize,
}

impl Catalog {
    pub fn decode(
        key: PartKey,
        listing: &[u8],
        [classes, calls, sources]: [Vec<String>; 3],
    ) -> Option<Self> {
        let Listing { start, records, names, bodies } = Listing::from_bytes(listing)?;
        let mut catalog = Self {
            key,
            first_graph: start.graphs,
            graphs: Vec::with_capacity(records.len()),
            groups: Vec::new(),
            documents: Vec::new(),
            bodies,
            names,
            classes,
            calls,
            sources,
        };
        catalog.replay(start, &records);
        catalog.is_consistent().then_some(catalog)
    }

    /// The method whose compilation a group belongs to.
    pub fn method(&self, group: Option<usize>) -> &str {
        let outermost = group.map(|group| &self.groups[self.groups[group].outermost]);
        outermost.map_or("", |group| names::compiled_method(&group.info.label))
    }

    fn replay(&mut self, mut context: Context, records: &[Listed]) {
        let mut group = None;
        for info in &context.open {
            group = self.add_group(info.clone(), group, None);
        }
        for (record, listed) in records.iter().enumerate() {
            context.advance(listed);
            match *listed {
                Listed::Header(..) => group = None,
                Listed::Document => self.documents.push(record),
                Listed::BeginGroup(_) => {
                    let info = context.open.last().cloned();
                    group = info.and_then(|info| self.add_group(info, group, Some(record)));
                }
                Listed::EndGroup => group = group.and_then(|group| self.groups[group].parent),
                Listed::Graph { name, body } => self.graphs.push(GraphEntry {
                    record,
                    group,
                    name: name as usize,
                    body: body as usize,
                    version: Version::new(context.version.0, context.version.1),
                }),
            }
        }
    }

    fn add_group(
        &mut self,
        info: GroupInfo,
        parent: Option<usize>,
        record: Option<usize>,
    ) -> Option<usize> {
        let position = self.groups.len();
        let outermost = parent.map_or(position, |parent| self.groups[parent].outermost);
        self.groups.push(GroupEntry { info, record, parent, outermost });
        Some(position)
    }

    fn is_consistent(&self) -> bool {
        let within = |names: &[String], position: u32| (position as usize) < names.len();
        let is_sound = |body: &Body| {
            body.classes.iter().all(|&(class, _)| within(&self.classes, class))
                && body.calls.iter().all(|&call| within(&self.calls, call))
                && body.sources.iter().all(|&source| within(&self.sources, source))
        };
        self.bodies.iter().all(is_sound)
            && self.graphs.iter().all(|g| g.name < self.names.len() && g.body < self.bodies.len())
    }
}
