//! From the selected nodes of a scene to shapes and arrows.

use foldhash::HashMap;

use super::distance::Rows;
use super::picture::{Arrow, Shape};
use super::scene::{Flow, Scene, Wire};
use super::select::Presence;
use super::style::{Outline, Paint, Pen};
use super::{Picture, Render, caption};
use crate::graphs::analysis::text::{clip, printable};

/// The most characters in a line of the heading.
const TITLE_WIDTH: usize = 120;

impl Render {
    pub(super) fn compose(&self, scene: &Scene<'_>, presence: &[Presence]) -> Picture {
        let is_seen = |place: usize| presence[place] != Presence::Hidden;
        let is_drawn = |wire: &Wire<'_>| is_seen(wire.from) && is_seen(wire.to);
        let may_repeat = |place: usize| presence[place] != Presence::Chosen;
        let is_only_tags = |place: usize| {
            scene.is_leaf(place) && may_repeat(place) && scene.leaving(place).any(is_drawn)
        };
        let mut canvas = Canvas::new(scene, presence, self.blocks);
        for place in (0..scene.items.len()).filter(|&at| is_seen(at) && !is_only_tags(at)) {
            canvas.shape(place, place);
        }

        // A neighbourhood is small, and would fall apart without its long wires.
        let rows = (!presence.contains(&Presence::Border)).then(|| Rows::new(scene, is_drawn));
        let is_far = |wire: &Wire<'_>| rows.as_ref().is_some_and(|rows| rows.is_far(wire));
        let wires = scene.wires.iter().zip(caption::of_wires(scene));
        for (wire, label) in wires.filter(|(wire, _)| is_drawn(wire)) {
            let is_tagged = may_repeat(wire.from) && (scene.is_leaf(wire.from) || is_far(wire));
            canvas.arrow(wire, is_tagged, label);
        }
        let title = self.title.iter().map(|line| printable(&clip(line, TITLE_WIDTH)).into_owned());
        Picture { title: title.collect(), shapes: canvas.shapes, arrows: canvas.arrows }
    }
}

struct Canvas<'a> {
    scene: &'a Scene<'a>,
    presence: &'a [Presence],
    has_blocks: bool,
    shapes: Vec<Shape>,
    arrows: Vec<Arrow>,
    shape_places: HashMap<(usize, usize), usize>,
    /// The latest arrow between two shapes, which a like one can share.
    arrow_places: HashMap<(usize, usize), usize>,
}

impl<'a> Canvas<'a> {
    fn new(scene: &'a Scene<'a>, presence: &'a [Presence], has_blocks: bool) -> Self {
        let (shapes, arrows, shape_places, arrow_places) = Default::default();
        Self { scene, presence, has_blocks, shapes, arrows, shape_places, arrow_places }
    }

    /// The shape of the item at `place` if `beside` is the same, and otherwise a tag that stands
    /// for it beside that user.
    fn shape(&mut self, place: usize, beside: usize) -> usize {
        *self.shape_places.entry((place, beside)).or_insert_with(|| {
            let item = &self.scene.items[place];
            let (outline, lines) = match place == beside {
                true if self.scene.is_fixed(place) => (Outline::Box, caption::of_node(item)),
                true => (Outline::Rounded, caption::of_node(item)),
                false if self.scene.is_leaf(place) => (Outline::Tag, caption::of_node(item)),
                false => (Outline::Tag, vec![caption::of_reference(item)]),
            };
            let paint = match outline == Outline::Tag && !self.scene.is_leaf(place) {
                true => Paint::REFERENCE,
                false => Paint::of(item.role, item.mark, self.presence[place]),
            };
            let block = self.scene.items[beside].block.filter(|_| self.has_blocks);
            self.shapes.push(Shape { lines, outline, paint, block });
            self.shapes.len() - 1
        })
    }

    fn arrow(&mut self, wire: &Wire<'_>, is_tagged: bool, label: String) {
        let from = self.shape(wire.from, if is_tagged { wire.to } else { wire.from });
        let to = self.shape(wire.to, wire.to);
        let pen = Pen::of(wire.flow, wire.mark);
        let twin = self.arrow_places.get(&(from, to)).map(|&place| &mut self.arrows[place]);
        match twin.filter(|twin| twin.pen == pen) {
            Some(twin) => caption::append(&mut twin.label, &label),
            None => {
                self.arrow_places.insert((from, to), self.arrows.len());
                // The dump points the edge that closes a loop from its head to its end.
                let (from, to) = if wire.flow == Flow::Back { (to, from) } else { (from, to) };
                let is_upward = wire.flow == Flow::Back || (wire.is_backward && !is_tagged);
                self.arrows.push(Arrow { from, to, label, flow: wire.flow, pen, is_upward });
            }
        }
    }
}
