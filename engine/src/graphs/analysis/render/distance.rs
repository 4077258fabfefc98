//! Which wires would run too far to be followed by eye.

use super::scene::{Flow, Scene, Wire};
use crate::graphs::analysis::Role;

/// How many rows of nodes a light wire may pass.
const MAX_SPAN: usize = 5;

/// Roughly the row in which a layout from top to bottom will put each item.
pub(super) struct Rows(Vec<usize>);

impl Rows {
    pub fn new(scene: &Scene<'_>, is_drawn: impl Fn(&Wire<'_>) -> bool) -> Self {
        let counts = |wire: &&Wire<'_>| is_drawn(wire) && !wire.is_backward;
        let places = 0..scene.items.len();
        let mut waiting: Vec<_> =
            places.clone().map(|place| scene.arriving(place).filter(counts).count()).collect();
        let mut order: Vec<_> = places.filter(|&place| waiting[place] == 0).collect();
        let mut rows = vec![0_usize; waiting.len()];
        // Every item comes below its inputs. Those on a cycle stay where they got to.
        let mut next = 0;
        while let Some(&place) = order.get(next) {
            next += 1;
            for wire in scene.leaving(place).filter(counts) {
                rows[wire.to] = rows[wire.to].max(rows[place] + 1);
                waiting[wire.to] -= 1;
                order.extend((waiting[wire.to] == 0).then_some(wire.to));
            }
        }
        // Floating nodes then sink to just above their first user.
        for &place in order.iter().rev() {
            if !scene.is_fixed(place) && scene.items[place].role != Role::Phi {
                let first_user =
                    scene.leaving(place).filter(counts).map(|wire| rows[wire.to]).min();
                rows[place] = first_user.map_or(rows[place], |row| row.saturating_sub(1));
            }
        }
        Self(rows)
    }

    /// Whether the wire is better replaced by a tag that names its source.
    pub fn is_far(&self, wire: &Wire<'_>) -> bool {
        let gives_shape = matches!(wire.flow, Flow::Control | Flow::Back)
            || wire.is_backward
            || &*wire.slot.port.name == "merge";
        !gives_shape && self.0[wire.to].saturating_sub(self.0[wire.from]) > MAX_SPAN
    }
}
