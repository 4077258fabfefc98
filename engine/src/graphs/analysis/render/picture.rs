//! A drawing that has yet to be laid out.

use std::collections::BTreeMap;

use super::scene::Flow;
use super::style::{Outline, Paint, Pen};

/// A drawing of a graph, made by a [`Render`](super::Render) and ready for any
/// [`Format`](super::Format).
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
    /// The shapes with their places, block by block. Those outside any block come first.
    pub(super) fn by_block(&self) -> BTreeMap<Option<i32>, Vec<(usize, &Shape)>> {
        let mut blocks = BTreeMap::<_, Vec<_>>::new();
        for (place, shape) in self.shapes.iter().enumerate() {
            blocks.entry(shape.block).or_default().push((place, shape));
        }
        blocks
    }
}
