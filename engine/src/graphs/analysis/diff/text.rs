//! A diff as text.

use std::fmt::{self, Display, Formatter};

use foldhash::HashMap;

use super::properties::MAX_COMPARED_BYTES;
use super::{DiffCounts, GraphDiff, PropertyChange};
use crate::bgv::{Edge, Graph, Node, Value};
use crate::graphs::analysis::text::{clip, contrast, printable};
use crate::graphs::analysis::{Slot, label};
use crate::graphs::excerpt::excerpt;

/// The most characters shown of a label or a property's value.
const WIDTH: usize = 200;

/// A line for each difference, starting with `-`, `+` or `~`. Changed properties follow their
/// node, indented. Control characters in the dump's text are escaped.
impl Display for GraphDiff<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        self.removed.iter().try_for_each(|node| writeln!(f, "- node {}", name(node)))?;
        self.added.iter().try_for_each(|node| writeln!(f, "+ node {}", name(node)))?;
        for change in &self.changed {
            write!(f, "~ node {}", name(change.new))?;
            if change.old.id != change.new.id {
                write!(f, " (was node {})", change.old.id)?;
            }
            writeln!(f)?;
            change.properties.iter().try_for_each(|property| writeln!(f, "    {property}"))?;
        }
        write_edges(f, '-', &self.removed_edges, self.old)?;
        write_edges(f, '+', &self.added_edges, self.new)
    }
}

fn name(node: &Node) -> String {
    format!("{} {}", node.id, shown(&label(node)))
}

fn shown(text: &str) -> String {
    printable(&clip(text, WIDTH)).into_owned()
}

fn write_edges(f: &mut Formatter<'_>, sign: char, edges: &[Edge<'_>], of: &Graph) -> fmt::Result {
    let nodes: HashMap<_, _> = of.nodes.iter().map(|node| (node.id, node)).collect();
    let end = |id| nodes.get(&id).map_or_else(|| format!("{id}"), |node| name(node));
    edges.iter().try_for_each(|edge| {
        let slot = shown(&Slot::of(edge).to_string());
        writeln!(f, "{sign} edge {} → {} ({slot})", end(edge.from), end(edge.to))
    })
}

/// As `name: old → new`, with control characters escaped.
impl Display for PropertyChange {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let side = |value: &Option<Value>| match value {
            Some(value) => excerpt(value, MAX_COMPARED_BYTES),
            None => "(none)".to_owned(),
        };
        let [old, new] = contrast(&side(&self.old), &side(&self.new), WIDTH);
        write!(f, "{}: {old} → {new}", shown(&self.name))
    }
}

/// As `nodes +2 -1 ~0, edges +4 -3`.
impl Display for DiffCounts {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let Self { added, removed, changed, added_edges, removed_edges } = self;
        write!(f, "nodes +{added} -{removed} ~{changed}, edges +{added_edges} -{removed_edges}")
    }
}
