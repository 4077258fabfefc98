//! Which nodes of a scene are seen.

use super::Render;
use super::scene::{Mark, Scene};
use crate::graphs::analysis::{Error, Result, Role};

/// How a node takes part in a picture.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Presence {
    Hidden,
    Shown,
    /// Shown, but with neighbours that lie outside the neighbourhood.
    Border,
    Chosen,
}

impl Render {
    /// The presence of each item of the scene.
    pub(super) fn select(&self, scene: &Scene<'_>) -> Result<Vec<Presence>> {
        let find = |&id| {
            let place = scene.items.iter().position(|item| item.node.id == id);
            place.ok_or_else(|| Error::no_such_node(scene.graph, id))
        };
        let chosen = self.chosen.iter().map(find).collect::<Result<Vec<_>>>()?;
        let wanted = self.wanted(scene, &chosen);
        let is_diff = scene.items.iter().any(|item| item.mark.is_some());
        let mut presence = match self.radius {
            radius if !chosen.is_empty() => {
                neighbourhood(scene, &wanted, &chosen, radius.unwrap_or(Self::DEFAULT_RADIUS))
            }
            Some(radius) if is_diff => {
                neighbourhood(scene, &wanted, &changes(scene, &wanted), radius)
            }
            _ => wanted
                .iter()
                .map(|&is| if is { Presence::Shown } else { Presence::Hidden })
                .collect(),
        };
        chosen.iter().for_each(|&place| presence[place] = Presence::Chosen);
        Ok(presence)
    }

    /// Which items remain when frame states or floating nodes are left out.
    fn wanted(&self, scene: &Scene<'_>, chosen: &[usize]) -> Vec<bool> {
        let places = 0..scene.items.len();
        let mut wanted: Vec<_> =
            places.map(|at| !self.control_only || scene.is_fixed(at)).collect();
        if !self.frame_states && !self.control_only {
            let is_state = |place: usize| scene.items[place].role == Role::State;
            // Whatever feeds a state goes with it, unless it also feeds something that stays.
            let states = (0..wanted.len()).filter(|&place| is_state(place)).collect();
            flip_inputs(scene, &mut wanted, states, false, |place| !scene.is_fixed(place));
            let staying = (0..wanted.len()).filter(|&place| wanted[place]);
            let staying = staying.chain(chosen.iter().copied()).collect();
            flip_inputs(scene, &mut wanted, staying, true, |place| !is_state(place));
        }
        chosen.iter().for_each(|&place| wanted[place] = true);
        wanted
    }
}

/// Sets the flags of `pending` to `value`, and those of their `eligible` inputs, transitively.
fn flip_inputs(
    scene: &Scene<'_>,
    flags: &mut [bool],
    mut pending: Vec<usize>,
    value: bool,
    eligible: impl Fn(usize) -> bool,
) {
    pending.iter().for_each(|&place| flags[place] = value);
    while let Some(place) = pending.pop() {
        for input in scene.arriving(place).map(|wire| wire.from) {
            if flags[input] != value && eligible(input) {
                flags[input] = value;
                pending.push(input);
            }
        }
    }
}

/// The items that a diff added, removed, changed or rewired.
fn changes(scene: &Scene<'_>, wanted: &[bool]) -> Vec<usize> {
    let differs = |mark: Option<Mark>| mark != Some(Mark::Kept);
    let rewired = scene.wires.iter().filter(|wire| differs(wire.mark));
    let rewired = rewired.filter(|wire| wanted[wire.from] && wanted[wire.to]);
    let ends = rewired.flat_map(|wire| [wire.from, wire.to]);
    let changed = (0..wanted.len()).filter(|&at| wanted[at] && differs(scene.items[at].mark));
    // A constant is brought in by its users. As a centre, it would bring in all of the others.
    changed.chain(ends.filter(|&place| !scene.is_leaf(place))).collect()
}

fn neighbourhood(
    scene: &Scene<'_>,
    wanted: &[bool],
    centres: &[usize],
    radius: usize,
) -> Vec<Presence> {
    let mut reached = vec![false; wanted.len()];
    let mut ring = centres.to_vec();
    ring.retain(|&place| !std::mem::replace(&mut reached[place], true));
    for _ in 0..radius.min(wanted.len()) {
        ring = ring.iter().flat_map(|&place| scene.neighbours(place)).collect();
        ring.retain(|&place| wanted[place] && !std::mem::replace(&mut reached[place], true));
        ring.retain(|&place| !scene.is_leaf(place));
    }
    // An operation makes no sense without its constants, however far out it lies.
    for wire in scene.wires.iter().filter(|wire| wanted[wire.from] && scene.is_leaf(wire.from)) {
        reached[wire.from] |= reached[wire.to];
    }
    let is_cut_off = |place| scene.neighbours(place).any(|other| wanted[other] && !reached[other]);
    let presence = |place: usize| match reached[place] {
        false => Presence::Hidden,
        true if !scene.is_leaf(place) && is_cut_off(place) => Presence::Border,
        true => Presence::Shown,
    };
    (0..wanted.len()).map(presence).collect()
}
