//! The results of a listing or a search.

use std::{fmt, vec};

use super::parts::Parts;
use crate::graphs::search::Filter;
use crate::graphs::tables::PartKey;
use crate::graphs::{GraphInfo, Result};

/// An iterator over graphs, which reads one catalog at a time.
pub struct Graphs {
    parts: Parts,
    keys: vec::IntoIter<PartKey>,
    filter: Filter,
    found: vec::IntoIter<GraphInfo>,
}

impl Graphs {
    pub(super) fn new(parts: Parts, keys: Vec<PartKey>, filter: Filter) -> Self {
        Self { parts, keys: keys.into_iter(), filter, found: vec::IntoIter::default() }
    }
}

impl Iterator for Graphs {
    type Item = Result<GraphInfo>;

    fn next(&mut self) -> Option<Self::Item> {
        loop {
            if let Some(graph) = self.found.next() {
                return Some(Ok(graph));
            }
            match self.parts.catalog(&self.keys.next()?) {
                Ok(catalog) => self.found = self.filter.graphs_in(&catalog).into_iter(),
                Err(error) => return Some(Err(error)),
            }
        }
    }
}

impl std::iter::FusedIterator for Graphs {}

impl fmt::Debug for Graphs {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Graphs").field("parts_left", &self.keys.len()).finish_non_exhaustive()
    }
}
