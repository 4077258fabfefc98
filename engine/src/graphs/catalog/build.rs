//! Writes the catalogs of a dump's parts.

use std::io;
use std::sync::Arc;

use foldhash::{HashMap, HashSet};

use super::listing::{Body, Context, Listed, Listing};
use crate::bgv::chunk::{Chunk, Draft, Outline, Shape};
use crate::bgv::{Entry, Version};
use crate::graphs::names;

/// A catalog that is yet to be stored.
pub(crate) struct Description {
    /// The methods, phases, classes, calls and sources.
    pub names: [Vec<String>; 5],
    pub sizes: Vec<u32>,
    /// An encoded [`Listing`].
    pub listing: Vec<u8>,
}

/// Takes the chunks of one dump in order, and keeps its totals.
#[derive(Default)]
pub(crate) struct Cataloguer {
    context: Context,
    pub first_version: Option<Version>,
    pub nodes: u64,
    pub edges: u64,
}

impl Cataloguer {
    pub fn graphs(&self) -> u32 {
        self.context.graphs
    }

    pub fn groups(&self) -> u32 {
        self.context.groups
    }

    pub fn catalog(&mut self, draft: &mut Draft) -> io::Result<Description> {
        let mut listing = Listing { start: self.context.clone(), ..Listing::default() };
        let (mut methods, mut names) = (Names::default(), Names::default());
        let mut contents = Contents::default();
        for (number, &outline) in draft.outline.iter().enumerate() {
            let listed = match outline {
                Outline::Header(version) => {
                    self.first_version.get_or_insert(version);
                    Listed::Header(version.major, version.minor)
                }
                Outline::Document => Listed::Document,
                Outline::BeginGroup { label } => Listed::BeginGroup(
                    draft.chunk.entry(label).map(names::bounded).unwrap_or_default(),
                ),
                Outline::EndGroup => Listed::EndGroup,
                Outline::Graph { body } => {
                    let shape = &draft.shapes[body as usize];
                    self.nodes += shape.classes.len() as u64;
                    self.edges += u64::from(shape.edges);
                    let outermost = self.context.open.first();
                    methods.position(outermost.map_or("", |g| names::compiled_method(&g.label)));
                    let title =
                        draft.chunk.title(number).map_err(|_| io::ErrorKind::InvalidData)?;
                    Listed::Graph {
                        name: names.position(&names::bounded(title)),
                        body: contents.position(body, shape, &draft.chunk),
                    }
                }
                #[allow(unreachable_patterns, reason = "an outsider needs this arm")]
                _ => return Err(io::ErrorKind::Unsupported.into()),
            };
            self.context.advance(&listed);
            listing.records.push(listed);
        }
        (listing.names, listing.bodies) = (names.into_list(), contents.bodies);
        Ok(Description {
            names: [
                methods.into_list(),
                distinct(listing.names.iter().map(|name| names::phase(name)).collect()),
                contents.classes.into_list(),
                contents.calls.into_list(),
                contents.sources.into_list(),
            ],
            sizes: distinct(listing.bodies.iter().map(|body| body.nodes).collect()),
            listing: listing.to_bytes()?,
        })
    }
}

/// The bodies of a chunk's graphs, and the names in them. Nested graphs are left out.
#[derive(Default)]
struct Contents {
    bodies: Vec<Body>,
    /// By their numbers in the chunk.
    positions: HashMap<u32, u32>,
    classes: Names,
    calls: Names,
    sources: Names,
}

impl Contents {
    fn position(&mut self, number: u32, shape: &Shape, chunk: &Chunk) -> u32 {
        if let Some(&position) = self.positions.get(&number) {
            return position;
        }
        let position = self.bodies.len() as u32;
        let body = self.body(shape, chunk);
        self.bodies.push(body);
        self.positions.insert(number, position);
        position
    }

    fn body(&mut self, shape: &Shape, chunk: &Chunk) -> Body {
        let look_up = |numbers: &[u32], names: &mut Names| -> Vec<u32> {
            numbers.iter().filter_map(|&number| names.of_entry(chunk.entry(number)?)).collect()
        };
        let mut classes = look_up(&shape.classes, &mut self.classes);
        classes.sort_unstable();
        Body {
            nodes: shape.classes.len() as u32,
            edges: shape.edges,
            blocks: shape.blocks,
            classes: classes.chunk_by(u32::eq).map(|run| (run[0], run.len() as u32)).collect(),
            calls: distinct(look_up(&shape.call_targets, &mut self.calls)),
            sources: self.sources(shape, chunk),
        }
    }

    /// Positions share most of their callers, so each frame is visited once.
    fn sources(&mut self, shape: &Shape, chunk: &Chunk) -> Vec<u32> {
        let (mut seen, mut sources) = (HashSet::default(), Vec::new());
        for &number in &shape.positions {
            let Some(Entry::Position(position)) = chunk.entry(number) else { continue };
            for frame in position.frames().take_while(|&f| seen.insert(std::ptr::from_ref(f))) {
                sources.extend(self.sources.of_entry(&Entry::Method(Arc::clone(&frame.method))));
            }
        }
        distinct(sources)
    }
}

/// Numbers names in order of first use.
#[derive(Default)]
struct Names {
    positions: HashMap<String, u32>,
    /// Saves spelling an entry's name again. The chunk keeps the entries alive.
    by_address: HashMap<usize, Option<u32>>,
}

impl Names {
    fn position(&mut self, name: &str) -> u32 {
        if let Some(&position) = self.positions.get(name) {
            return position;
        }
        let position = self.positions.len() as u32;
        self.positions.insert(name.to_owned(), position);
        position
    }

    fn of_entry(&mut self, entry: &Entry) -> Option<u32> {
        let address = match entry {
            Entry::NodeClass(class) => Arc::as_ptr(class).addr(),
            Entry::Method(method) => Arc::as_ptr(method).addr(),
            Entry::String(text) => Arc::as_ptr(text).addr(),
            _ => return names::of_entry(entry).map(|name| self.position(&name)),
        };
        if let Some(&position) = self.by_address.get(&address) {
            return position;
        }
        let position = names::of_entry(entry).map(|name| self.position(&name));
        self.by_address.insert(address, position);
        position
    }

    fn into_list(self) -> Vec<String> {
        let mut list = vec![String::new(); self.positions.len()];
        self.positions.into_iter().for_each(|(name, position)| list[position as usize] = name);
        list
    }
}

fn distinct<T: Ord>(mut items: Vec<T>) -> Vec<T> {
    items.sort_unstable();
    items.dedup();
    items
}
