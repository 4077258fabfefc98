//! Compilations in two builds.

use pipbag::graphs::GraphInfo;
use pipbag::graphs::analysis::Growth;
use serde::Serialize;

use super::listed::{Graph, moment};

/// What became of a compilation.
#[derive(Debug, Serialize)]
pub struct Compared<'a> {
    status: &'static str,
    method: &'a str,
    phase: String,
    old: Option<Graph<'a>>,
    new: Option<Graph<'a>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    change: Option<i64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    classes: Option<Vec<Class<'a>>>,
}

#[derive(Debug, Serialize)]
struct Class<'a> {
    class: &'a str,
    old: u32,
    new: u32,
}

impl<'a> Compared<'a> {
    /// One that both builds have.
    pub fn matched(growth: &'a Growth) -> Self {
        let classes = growth.classes.iter();
        let classes = classes.map(|it| Class { class: &it.class, old: it.old, new: it.new });
        Self {
            old: Some(Graph::from(&growth.old)),
            new: Some(Graph::from(&growth.new)),
            change: Some(growth.change()),
            classes: Some(classes.collect()),
            ..Self::named(status(growth), &growth.new)
        }
    }

    /// One that only the new build has.
    pub fn only_new(graph: &'a GraphInfo) -> Self {
        Self { new: Some(graph.into()), ..Self::named("new", graph) }
    }

    /// One that only the old build has.
    pub fn only_old(graph: &'a GraphInfo) -> Self {
        Self { old: Some(graph.into()), ..Self::named("gone", graph) }
    }

    fn named(status: &'static str, graph: &'a GraphInfo) -> Self {
        let (method, phase) = (graph.method(), moment(graph));
        Self { status, method, phase, old: None, new: None, change: None, classes: None }
    }
}

/// The word for a compilation that both builds have.
pub fn status(growth: &Growth) -> &'static str {
    match growth.change() {
        1.. => "grew",
        ..0 => "shrank",
        0 if growth.is_unchanged() => "unchanged",
        0 => "changed",
    }
}
