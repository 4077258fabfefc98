//! A drawing that has yet to be laid out.

use std::collections::BTreeMap;

use super::scene::Flow;
use super::style::{Outline, Paint, Pen};
use super::{Format, dot, graphviz, mermaid};
use crate::graphs::analysis::Result;

/// A drawing of a graph, made by a [`Render`](super::Render) and ready for any [`Format`].
///
/// Whatever the dump's strings hold, they appear as text, and never as markup.
#[derive(Clone, Debug)]
pub struct Picture {
    /// Here and below, every string is [`printable`](crate::graphs::analysis::text::printable).
    pub(super) title: Vec<String>,
    pub(super) shapes: Vec<Shape>,
    pub(super) arrows: Vec<Arrow>,
}

#[derive(Clone, Debug)]
pub(super) struct Shape {
    pub lines: Vec<String>,
    pub outline: Outline,
    pub paint: Paint,
    pub block: Option<i32>,
}

/// An arrow between two shapes, named by their places in the picture.
#[derive(Clone, Debug)]
pub(super) struct Arrow {
    pub from: usize,
    pub to: usize,
    pub label: String,
    pub flow: Flow,
    pub pen: Pen,
    /// Whether it goes round a loop, against the flow of the picture.
    pub is_upward: bool,
}

impl Picture {
    /// The picture in Graphviz's DOT language.
    pub fn to_dot(&self) -> String {
        dot::Dot(self).to_string()
    }

    /// The picture as a Mermaid flowchart.
    pub fn to_mermaid(&self) -> String {
        mermaid::Mermaid(self).to_string()
    }

    /// The picture as the contents of a file.
    ///
    /// SVG, PNG and PDF run Graphviz's `dot` from the `PATH`, within
    /// [`MAX_LAYOUT_NODES`](super::MAX_LAYOUT_NODES) and
    /// [`LAYOUT_TIME_LIMIT`](super::LAYOUT_TIME_LIMIT).
    pub fn to_bytes(&self, format: Format) -> Result<Vec<u8>> {
        match format {
            Format::Dot => Ok(self.to_dot().into_bytes()),
            Format::Mermaid => Ok(self.to_mermaid().into_bytes()),
            Format::Svg | Format::Png | Format::Pdf => graphviz::lay_out(self, format),
        }
    }

    /// The shapes with their places, block by block. Those outside any block come first.
    pub(super) fn by_block(&self) -> BTreeMap<Option<i32>, Vec<(usize, &Shape)>> {
        let mut blocks = BTreeMap::<_, Vec<_>>::new();
        for (place, shape) in self.shapes.iter().enumerate() {
            blocks.entry(shape.block).or_default().push((place, shape));
        }
        blocks
    }
}
