//! Finding graphs across all dumps.

mod filter;
mod indexes;
mod matcher;

use std::ops::{Bound, RangeBounds};

pub(super) use filter::Filter;
pub use filter::NodeFilter;
pub use matcher::Match;
use matcher::{Field, Matcher};

use super::Result;

/// What to look for. A graph must pass every filter, and each may be given more than once.
///
/// ```
/// use pipbag::graphs::{Match, Search};
///
/// let allocates_late = Search::new()
///     .method(Match::Prefix("Fib.".into()))
///     .phase("After low tier")
///     .class(Match::Regex("New(Instance|Array)Node".into()))
///     .nodes(20..);
/// ```
///
/// Nested graphs are not searched.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Search {
    names: Vec<(Field, Match)>,
    sizes: Vec<(Bound<u32>, Bound<u32>)>,
}

impl Search {
    /// A search that finds every graph.
    pub fn new() -> Self {
        Self::default()
    }

    /// Keeps the graphs of the dumps with this name.
    pub fn dump(self, name: impl Into<Match>) -> Self {
        self.with(Field::Dump, name.into())
    }

    /// Keeps the graphs from compilations of this method. `java.lang.String.charAt(int)` also
    /// answers to `String.charAt(int)` and `charAt(int)`, with or without the parameters.
    pub fn method(self, name: impl Into<Match>) -> Self {
        self.with(Field::Method, name.into())
    }

    /// Keeps the graphs with this name. `After phase a.b.FooPhase` also answers to
    /// `After phase FooPhase`, `FooPhase` and `Foo`. An exact name matches in any package.
    pub fn phase(self, name: impl Into<Match>) -> Self {
        self.with(Field::Phase, name.into())
    }

    /// Keeps the graphs that have a node of this class, by its full or its simple name.
    pub fn class(self, name: impl Into<Match>) -> Self {
        self.with(Field::Class, name.into())
    }

    /// Keeps the graphs that have a node whose `targetMethod` is this method:
    /// `java.lang.String.charAt`, `String.charAt` or `charAt`.
    pub fn calls(self, name: impl Into<Match>) -> Self {
        self.with(Field::Call, name.into())
    }

    /// Keeps the graphs that have a node from this method's source, inlined or not. It is spelled
    /// as for [`calls`](Self::calls).
    pub fn source(self, name: impl Into<Match>) -> Self {
        self.with(Field::Source, name.into())
    }

    /// Keeps the graphs whose number of nodes is in `range`.
    pub fn nodes(mut self, range: impl RangeBounds<u32>) -> Self {
        self.sizes.push((range.start_bound().cloned(), range.end_bound().cloned()));
        self
    }

    /// Tells which nodes of a graph made it a result.
    pub fn node_filter(&self) -> Result<NodeFilter> {
        self.compile().map(Filter::into_node_filter)
    }

    pub(super) fn compile(&self) -> Result<Filter> {
        let names = self.names.iter().map(|(field, name)| Matcher::new(*field, name));
        Ok(Filter { names: names.collect::<Result<_>>()?, sizes: self.sizes.clone() })
    }

    fn with(mut self, field: Field, name: Match) -> Self {
        self.names.push((field, name));
        self
    }
}
