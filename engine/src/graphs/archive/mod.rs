//! Reading one revision of an archive.

mod export;
mod graphs;
mod parts;

use foldhash::HashMap;
pub use graphs::Graphs;
use parts::Parts;

use super::search::Filter;
use super::tables::{Part, PartKey};
use super::{Dump, Error, GraphInfo, GroupInfo, Result, Search};
use crate::View;
use crate::bgv::{Graph, Group, Properties, Record, Title};

/// The dumps in one revision of a store. Cloning is cheap.
///
/// Listing and searching read only small catalogs. Loading a graph reads the one part of its dump
/// that holds it, which takes the same time wherever that lies. The last part is kept, so loading
/// graphs in order is fastest.
#[derive(Clone, Debug)]
pub struct Archive {
    parts: Parts,
}

impl Archive {
    /// The archive as of `view`. It is empty if nothing was ever imported.
    pub fn new(view: View) -> Self {
        Self { parts: Parts::new(view) }
    }

    /// The revision that this reads.
    pub fn view(&self) -> &View {
        &self.parts.view
    }

    /// Every dump, in order of name.
    pub fn dumps(&self) -> Result<impl Iterator<Item = Result<Dump>> + use<>> {
        Ok(self.view().iter::<Dump>()?.map(|dump| Ok(dump?)))
    }

    /// The dump called `name`, if there is one. A `.gz` that the import took off may be left on.
    pub fn find(&self, name: &str) -> Result<Option<Dump>> {
        match (self.view().get::<Dump>(name)?, name.strip_suffix(".gz")) {
            (None, Some(shorter)) => Ok(self.view().get::<Dump>(shorter)?),
            (found, _) => Ok(found),
        }
    }

    /// Like [`find`](Self::find), but a missing dump is an error that suggests the nearest name.
    pub fn dump(&self, name: &str) -> Result<Dump> {
        match self.find(name)? {
            Some(dump) => Ok(dump),
            None => Err(Error::NoSuchDump { name: name.to_owned(), nearest: self.nearest(name)? }),
        }
    }

    /// Every graph, by dump and then by index.
    pub fn list(&self) -> Result<Graphs> {
        self.search(&Search::new())
    }

    /// The graphs of one dump, in order.
    pub fn graphs(&self, dump: &Dump) -> Graphs {
        Graphs::new(self.parts.clone(), dump.part_keys().collect(), Filter::default())
    }

    /// The graphs that pass all of the search's filters, by dump and then by index.
    ///
    /// # Errors
    ///
    /// [`Error::Pattern`] for a malformed regular expression, or too large an edit distance.
    pub fn search(&self, search: &Search) -> Result<Graphs> {
        let filter = search.compile()?;
        Ok(Graphs::new(self.parts.clone(), filter.candidates(self.view())?, filter))
    }

    /// The graph at `index` in `dump`.
    pub fn info(&self, dump: &Dump, index: u32) -> Result<GraphInfo> {
        let missing = || Error::NoSuchGraph { dump: dump.name.clone(), index, graphs: dump.graphs };
        let key = last_part(dump, |part| part.first_graph <= index).ok_or_else(missing)?;
        let catalog = self.parts.catalog(&key)?;
        let position = index.checked_sub(catalog.first_graph);
        position.and_then(|at| GraphInfo::new(&catalog, at as usize)).ok_or_else(missing)
    }

    /// A graph's nodes, edges, blocks and properties.
    pub fn load(&self, graph: &GraphInfo) -> Result<Graph> {
        match self.parts.record(&graph.catalog.key, graph.entry().record)? {
            Record::Graph(_, contents) => Ok(contents),
            _ => Err(Error::corrupt(&graph.catalog.key)),
        }
    }

    /// A graph's title as it was dumped: an id, a format and its arguments.
    pub fn title(&self, graph: &GraphInfo) -> Result<Title> {
        self.parts.with_chunk(&graph.catalog.key, |chunk| chunk.title(graph.entry().record))
    }

    /// The groups of a dump, in order.
    pub fn groups(&self, dump: &Dump) -> Result<Vec<GroupInfo>> {
        let mut groups = Vec::new();
        for key in dump.part_keys() {
            let catalog = self.parts.catalog(&key)?;
            let opened_here = catalog.groups.iter().filter(|group| group.record.is_some());
            groups.extend(opened_here.map(|group| group.info.clone()));
        }
        Ok(groups)
    }

    /// A group with its properties, which is where a dashboard dump keeps its data.
    pub fn group(&self, dump: &Dump, number: u32) -> Result<Group> {
        let missing =
            || Error::NoSuchGroup { dump: dump.name.clone(), number, groups: dump.groups };
        let key = last_part(dump, |part| part.first_group <= number).ok_or_else(missing)?;
        let catalog = self.parts.catalog(&key)?;
        let entry = catalog.groups.iter().find(|group| group.info.number == number);
        match self.parts.record(&key, entry.and_then(|group| group.record).ok_or_else(missing)?)? {
            Record::BeginGroup(group) => Ok(group),
            _ => Err(Error::corrupt(&key)),
        }
    }

    /// The properties of the whole dump. Where it gives one twice, the later value wins.
    pub fn document(&self, dump: &Dump) -> Result<Properties> {
        let (mut merged, mut places) = (Vec::new(), HashMap::default());
        for (key, _) in dump.part_keys().zip(&dump.parts).filter(|(_, part)| part.has_document) {
            for &number in &self.parts.catalog(&key)?.documents {
                let Record::Document(properties) = self.parts.record(&key, number)? else {
                    return Err(Error::corrupt(&key));
                };
                for (name, value) in properties.iter() {
                    let place = *places.entry(name.clone()).or_insert(merged.len());
                    match merged.get_mut(place) {
                        Some((_, earlier)) => *earlier = value.clone(),
                        None => merged.push((name.clone(), value.clone())),
                    }
                }
            }
        }
        Ok(merged.into())
    }

    /// The name that lacks only folders or its extension, or else the most similar one.
    fn nearest(&self, name: &str) -> Result<Option<String>> {
        const LEAST_SIMILARITY: f64 = 0.5;
        let mut best = (LEAST_SIMILARITY, None);
        for other in self.view().keys::<Dump>(..)? {
            let other = other?;
            let starts_after_folders = |whole: &str| {
                whole.strip_suffix(name).is_some_and(|rest| rest.is_empty() || rest.ends_with('/'))
            };
            let stem = other.strip_suffix(".bgv");
            if starts_after_folders(&other) || stem.is_some_and(starts_after_folders) {
                return Ok(Some(other));
            }
            let similarity = strsim::normalized_levenshtein(name, &other);
            if similarity > best.0 {
                best = (similarity, Some(other));
            }
        }
        Ok(best.1)
    }
}

fn last_part(dump: &Dump, starts_in_time: impl Fn(&Part) -> bool) -> Option<PartKey> {
    dump.part_key(dump.parts.partition_point(starts_in_time).checked_sub(1)?)
}
