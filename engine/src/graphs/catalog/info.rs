//! What is known about a graph without loading it.

use std::fmt;
use std::sync::Arc;

use super::listing::Body;
use super::{Catalog, GraphEntry, GroupInfo};
use crate::bgv::Version;
use crate::graphs::names;

/// A graph in an archive: its place, names and counts. Cloning is cheap.
///
/// Displays as `DUMP:INDEX`. Counts leave out nested graphs and empty edge slots. A name longer
/// than 2,000 bytes is cut off here, though not in the graph itself.
#[derive(Clone)]
pub struct GraphInfo {
    pub(in crate::graphs) catalog: Arc<Catalog>,
    position: usize,
}

impl GraphInfo {
    /// The graph at a position in its catalog.
    pub(in crate::graphs) fn new(catalog: &Arc<Catalog>, position: usize) -> Option<Self> {
        (position < catalog.graphs.len()).then(|| Self { catalog: Arc::clone(catalog), position })
    }

    /// The name of its dump.
    pub fn dump(&self) -> &str {
        &self.catalog.key.0
    }

    /// Its place among the graphs of its dump, from 0.
    pub fn index(&self) -> u32 {
        self.catalog.first_graph.saturating_add(self.position as u32)
    }

    /// The labels of its groups and its own [name](Self::name), joined by `/`.
    pub fn title(&self) -> String {
        let labels = self.groups().into_iter().flat_map(|group| [&group.label, "/"]);
        labels.chain([self.name()]).collect()
    }

    /// Its own name, such as `After phase jdk.graal.compiler.phases.common.CanonicalizerPhase`.
    pub fn name(&self) -> &str {
        &self.catalog.names[self.entry().name]
    }

    /// Its name without packages, such as `After phase CanonicalizerPhase`.
    pub fn phase(&self) -> String {
        names::phase(self.name())
    }

    /// The method being compiled, such as `Fib.fib(int)` or `Object#fib()`: the label of the
    /// outermost group, less any compilation id and Truffle prefix. Empty outside a group.
    pub fn method(&self) -> &str {
        self.catalog.method(self.entry().group)
    }

    /// The groups around it, outermost first.
    pub fn groups(&self) -> Vec<&GroupInfo> {
        let all = &self.catalog.groups;
        let outwards = std::iter::successors(self.entry().group, |&group| all[group].parent);
        let mut groups: Vec<_> = outwards.map(|group| &all[group].info).collect();
        groups.reverse();
        groups
    }

    /// The number of the innermost group around it.
    pub fn group(&self) -> Option<u32> {
        self.entry().group.map(|group| self.catalog.groups[group].info.number)
    }

    /// The BGV version in which it was dumped.
    pub fn version(&self) -> Version {
        self.entry().version
    }

    /// How many nodes it has.
    pub fn nodes(&self) -> u32 {
        self.body().nodes
    }

    /// How many edges it has.
    pub fn edges(&self) -> u32 {
        self.body().edges
    }

    /// How many basic blocks it has.
    pub fn blocks(&self) -> u32 {
        self.body().blocks
    }

    /// The full name of each class of node in it, and the number of such nodes.
    pub fn classes(&self) -> impl Iterator<Item = (&str, u32)> {
        let names = &self.catalog.classes;
        self.body().classes.iter().map(|&(class, nodes)| (&*names[class as usize], nodes))
    }

    /// Whether the two are known to have identical nodes, edges and blocks. Graphs that are stored
    /// apart give `false` even if they do.
    pub fn has_same_body(&self, other: &Self) -> bool {
        self.catalog.key == other.catalog.key && self.entry().body == other.entry().body
    }

    pub(in crate::graphs) fn entry(&self) -> &GraphEntry {
        &self.catalog.graphs[self.position]
    }

    fn body(&self) -> &Body {
        &self.catalog.bodies[self.entry().body]
    }
}

impl fmt::Display for GraphInfo {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}", self.dump(), self.index())
    }
}

impl fmt::Debug for GraphInfo {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("GraphInfo")
            .field("dump", &self.dump())
            .field("index", &self.index())
            .field("title", &self.title())
            .field("nodes", &self.nodes())
            .finish_non_exhaustive()
    }
}
