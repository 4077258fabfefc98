//! Runs a search: the indexes give the parts that may hold results, and their catalogs the graphs.

use std::ops::{Bound, RangeBounds};
use std::sync::Arc;

use super::indexes;
use super::matcher::{Field, Matcher};
use crate::View;
use crate::bgv::{Entry, Node, Value};
use crate::graphs::catalog::Catalog;
use crate::graphs::tables::PartKey;
use crate::graphs::{Dump, GraphInfo, Result, names};

/// The property that names the method a node calls.
const CALL_TARGET: &str = "targetMethod";

/// The property that holds a node's source position.
const SOURCE_POSITION: &str = "nodeSourcePosition";

#[derive(Default)]
pub(crate) struct Filter {
    pub(super) names: Vec<Matcher>,
    pub(super) sizes: Vec<(Bound<u32>, Bound<u32>)>,
}

impl Filter {
    /// The parts in which every filter is met by some graph, in order.
    pub fn candidates(&self, view: &View) -> Result<Vec<PartKey>> {
        let mut keys = Vec::new();
        match indexes::find_parts(view, &self.names, &self.sizes)? {
            Some(found) => {
                for parts in found.chunk_by(|a, b| a.0 == b.0).filter(|p| self.has_dump(&p[0].0)) {
                    let dump = view.get::<Dump>(&parts[0].0)?;
                    let is_live = |key: &&PartKey| dump.as_ref().is_some_and(|d| d.has_part(key));
                    keys.extend(parts.iter().filter(is_live).cloned());
                }
            }
            None => {
                for dump in view.iter::<Dump>()? {
                    let dump = dump?;
                    keys.extend(dump.part_keys().take_while(|_| self.has_dump(&dump.name)));
                }
            }
        }
        Ok(keys)
    }

    /// The graphs of one part that pass.
    pub fn graphs_in(&self, catalog: &Arc<Catalog>) -> Vec<GraphInfo> {
        let fits = |nodes| self.sizes.iter().all(|range| range.contains(&nodes));
        let mut passes: Vec<_> =
            catalog.graphs.iter().map(|graph| fits(catalog.bodies[graph.body].nodes)).collect();
        for matcher in &self.names {
            let verdicts = verdicts(matcher, catalog);
            passes.iter_mut().zip(verdicts).for_each(|(passes, verdict)| *passes &= verdict);
        }
        let passing = passes.iter().enumerate().filter(|&(_, &passes)| passes);
        passing.filter_map(|(position, _)| GraphInfo::new(catalog, position)).collect()
    }

    pub(super) fn into_node_filter(mut self) -> NodeFilter {
        self.names.retain(|name| matches!(name.field, Field::Class | Field::Call | Field::Source));
        NodeFilter { names: self.names }
    }

    fn has_dump(&self, name: &str) -> bool {
        self.names.iter().all(|matcher| matcher.field != Field::Dump || matcher.matches(name))
    }
}

/// Whether each graph of a catalog passes. A name is tested once, and so is a body.
fn verdicts(matcher: &Matcher, catalog: &Catalog) -> Vec<bool> {
    let test = |names: &[String]| names.iter().map(|n| matcher.matches(n)).collect::<Vec<_>>();
    let (graphs, bodies) = (catalog.graphs.iter(), catalog.bodies.iter());
    let by_body: Vec<bool> = match matcher.field {
        Field::Dump => return vec![true; graphs.len()],
        Field::Method => {
            let runs = catalog.graphs.chunk_by(|a, b| a.group == b.group);
            let verdict = |group| matcher.matches(catalog.method(group));
            return runs
                .flat_map(|run| std::iter::repeat_n(verdict(run[0].group), run.len()))
                .collect();
        }
        Field::Phase | Field::PhaseInPackage => {
            let names = test(&catalog.names);
            return graphs.map(|graph| names[graph.name]).collect();
        }
        Field::Class => {
            let names = test(&catalog.classes);
            bodies.map(|body| body.classes.iter().any(|&(at, _)| names[at as usize])).collect()
        }
        Field::Call => {
            let names = test(&catalog.calls);
            bodies.map(|body| body.calls.iter().any(|&at| names[at as usize])).collect()
        }
        Field::Source => {
            let names = test(&catalog.sources);
            bodies.map(|body| body.sources.iter().any(|&at| names[at as usize])).collect()
        }
    };
    graphs.map(|graph| by_body[graph.body]).collect()
}

/// The part of a [`Search`](super::Search) that speaks of nodes.
#[derive(Clone, Debug)]
pub struct NodeFilter {
    names: Vec<Matcher>,
}

impl NodeFilter {
    /// Whether the node meets any of the class, call and source filters. With none, all nodes do.
    pub fn matches(&self, node: &Node) -> bool {
        let meets = |matcher: &Matcher| {
            let is_named = |entry| names::of_entry(&entry).is_some_and(|n| matcher.matches(&n));
            match matcher.field {
                Field::Call => match node.properties.get(CALL_TARGET) {
                    Some(Value::Entry(target)) => is_named(target.clone()),
                    _ => false,
                },
                Field::Source => {
                    let position =
                        node.properties.get(SOURCE_POSITION).and_then(Value::as_position);
                    position.is_some_and(|at| {
                        at.frames().any(|f| is_named(Entry::Method(f.method.clone())))
                    })
                }
                _ => is_named(Entry::NodeClass(node.class.clone())),
            }
        };
        self.names.is_empty() || self.names.iter().any(meets)
    }
}
