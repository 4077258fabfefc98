//! `DUMP:INDEX:ID`: how a dump, graph or node is named in text.

use std::fmt;
use std::sync::Arc;

use super::{Error, Nested, Result};
use crate::bgv::{Graph, NodeId};
use crate::graphs::{Archive, Dump, GraphInfo};

/// The place of a dump, graph or node in an archive.
///
/// | Text | Names |
/// |---|---|
/// | `fib.bgv` | a dump |
/// | `fib.bgv:3`, `fib.bgv:last` | a graph |
/// | `fib.bgv:3:17` | a node |
/// | `fib.bgv:3:17:ir` | the graph in that node's property `ir` |
/// | `fib.bgv:3:17:ir:5` | a node of that nested graph, and so on |
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Address {
    /// The dump.
    pub dump: Dump,
    /// The graph's index in the dump, unless the whole dump is meant.
    pub index: Option<u32>,
    /// The way down to a nested graph. Each step is a property, of a node or of the graph itself.
    pub nested: Vec<(Option<NodeId>, String)>,
    /// The node, unless the whole graph is meant.
    pub node: Option<NodeId>,
}

impl Address {
    /// Parses `text`. Since a dump's name may hold colons, this takes the longest start of `text`
    /// that names a dump in `archive`. The `.gz` of the imported file may be left on.
    pub fn resolve(archive: &Archive, text: &str) -> Result<Self> {
        let colons = text.rmatch_indices(':').map(|(at, _)| at);
        for end in std::iter::once(text.len()).chain(colons) {
            let (name, rest) = text.split_at(end);
            for name in std::iter::once(name).chain(name.strip_suffix(".gz")) {
                if let Some(dump) = archive.find(name)? {
                    return Self::parse(text, dump, rest);
                }
            }
        }
        // Asking for the likeliest name gets the archive's error, which suggests the nearest one.
        let (name, rest) = text.split_at(likely_name_length(text));
        Self::parse(text, archive.dump(name)?, rest)
    }

    fn parse(text: &str, dump: Dump, rest: &str) -> Result<Self> {
        let bad = |part: &str, expected| Error::BadAddress {
            address: text.to_owned(),
            part: part.to_owned(),
            expected,
        };
        let mut parts = rest.split(':').skip(1);
        let index = match parts.next() {
            None => None,
            Some("last") => Some(dump.graphs.saturating_sub(1)),
            Some(part) => Some(part.parse().map_err(|_| bad(part, "a graph's index or `last`"))?),
        };
        let mut address = Self { dump, index, nested: Vec::new(), node: None };
        for part in parts {
            match (address.node.take(), part.parse()) {
                _ if part.is_empty() => return Err(bad(part, "a node's id or a property")),
                (None, Ok(id)) => address.node = Some(id),
                (node, _) => address.nested.push((node, part.to_owned())),
            }
        }
        Ok(address)
    }

    /// The catalogue's entry for the graph, or for the outermost one if the graph is nested.
    pub fn info(&self, archive: &Archive) -> Result<GraphInfo> {
        let index = self.index.ok_or_else(|| Error::NotAGraph { dump: self.dump.name.clone() })?;
        Ok(archive.info(&self.dump, index)?)
    }

    /// Loads the graph that this names, or that holds the node that this names.
    pub fn load(&self, archive: &Archive) -> Result<Graph> {
        let outermost = archive.load(&self.info(archive)?)?;
        self.nested.iter().try_fold(outermost, |outer, (node, property)| {
            let inner = nested_graph(&outer, *node, property)?;
            // With the outer graph gone, the inner one can usually be moved instead of copied.
            drop(outer);
            Ok(Arc::unwrap_or_clone(inner))
        })
    }

    /// The address of the graph, without the node.
    pub fn graph(&self) -> Self {
        Self { node: None, ..self.clone() }
    }

    /// The address of a graph that is nested in this one.
    pub fn of_nested(&self, nested: &Nested<'_>) -> Self {
        let mut address = self.graph();
        address.nested.push((nested.node, nested.property.to_owned()));
        address
    }
}

impl fmt::Display for Address {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.dump.name)?;
        self.index.iter().try_for_each(|index| write!(f, ":{index}"))?;
        for (node, property) in &self.nested {
            node.iter().try_for_each(|id| write!(f, ":{id}"))?;
            write!(f, ":{property}")?;
        }
        self.node.iter().try_for_each(|id| write!(f, ":{id}"))
    }
}

/// How much of `text` is probably meant as a dump's name.
fn likely_name_length(text: &str) -> usize {
    if let Some(at) = text.rfind(".bgv:") {
        return at + ".bgv".len();
    }
    let mut name = text;
    while let Some((before, part)) = name.rsplit_once(':')
        && (part == "last" || part.parse::<u64>().is_ok())
    {
        name = before;
    }
    name.len()
}

fn nested_graph(graph: &Graph, node: Option<NodeId>, property: &str) -> Result<Arc<Graph>> {
    let properties = match node {
        Some(id) => &graph.node(id).ok_or_else(|| Error::no_such_node(graph, id))?.properties,
        None => &graph.properties,
    };
    properties.get(property).and_then(|value| value.as_graph()).cloned().ok_or_else(|| {
        let holders = properties.iter().filter(|(_, value)| value.as_graph().is_some());
        let available = holders.map(|(key, _)| key.to_string()).collect();
        Error::NoNestedGraph { property: property.to_owned(), available }
    })
}
