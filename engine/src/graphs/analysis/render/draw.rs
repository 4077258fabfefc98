//! The steps from a graph or a diff to its picture.

use super::scene::Scene;
use super::{Picture, Render};
use crate::bgv::Graph;
use crate::graphs::analysis::{GraphDiff, Result};

impl Render {
    /// Draws a graph. Fails if it lacks a node given to [`around`](Self::around).
    pub fn graph(&self, graph: &Graph) -> Result<Picture> {
        self.draw(&Scene::of_graph(graph))
    }

    /// Draws both graphs of a diff as one, with what was added in green, what was removed in red
    /// and what changed in amber. The rest is grey.
    pub fn diff(&self, diff: &GraphDiff<'_>) -> Result<Picture> {
        self.draw(&Scene::of_diff(diff))
    }

    fn draw(&self, scene: &Scene<'_>) -> Result<Picture> {
        Ok(self.compose(scene, &self.select(scene)?))
    }
}
