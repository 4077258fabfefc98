//! What to draw.

use crate::bgv::NodeId;

/// How to draw a graph, or the difference between two.
///
/// Control flow is heavy and red, and data flow is light. Constants and parameters are repeated
/// beside each user, and a distant input is named by a tag such as `↑ 31 Pi`. Frame states are hidden, along with whatever only they use.
///
/// ```
/// use pipbag::bgv::Record;
/// use pipbag::graphs::analysis::Render;
/// use pipbag::graphs::sample::Sample;
///
/// for record in Sample::Baseline.records() {
///     if let Record::Graph(title, graph) = record {
///         let picture = Render::new().title(title.to_string()).blocks(true).graph(&graph)?;
///         assert!(picture.to_dot().starts_with("digraph"));
///     }
/// }
/// # Ok::<(), pipbag::graphs::analysis::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Render {
    pub(super) title: Vec<String>,
    pub(super) frame_states: bool,
    pub(super) control_only: bool,
    pub(super) blocks: bool,
    pub(super) chosen: Vec<NodeId>,
    pub(super) radius: Option<usize>,
}

impl Render {
    /// How far a neighbourhood reaches unless [`radius`](Self::radius) says otherwise.
    pub const DEFAULT_RADIUS: usize = 2;

    /// The whole graph, without frame states or blocks.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a line to the heading.
    #[must_use]
    pub fn title(mut self, line: impl Into<String>) -> Self {
        self.title.push(line.into());
        self
    }

    /// Whether to draw frame states.
    #[must_use]
    pub fn frame_states(self, frame_states: bool) -> Self {
        Self { frame_states, ..self }
    }

    /// Whether to leave out every floating node, which makes a large graph readable.
    #[must_use]
    pub fn control_only(self, control_only: bool) -> Self {
        Self { control_only, ..self }
    }

    /// Whether to frame the nodes of each basic block.
    #[must_use]
    pub fn blocks(self, blocks: bool) -> Self {
        Self { blocks, ..self }
    }

    /// Draws only the neighbourhood of these nodes, and highlights them. In a diff, an id names a
    /// node of the new graph, or failing that one that was removed.
    #[must_use]
    pub fn around(mut self, nodes: impl IntoIterator<Item = NodeId>) -> Self {
        self.chosen.extend(nodes);
        self
    }

    /// How many edges a neighbourhood reaches. If no nodes are chosen, a diff then draws only the
    /// neighbourhood of its changes.
    #[must_use]
    pub fn radius(self, radius: usize) -> Self {
        Self { radius: Some(radius), ..self }
    }
}
