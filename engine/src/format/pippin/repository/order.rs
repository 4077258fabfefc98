//! Puts states in an order in which they can be replayed.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, HashMap};

use super::State;
use crate::format::pippin::{Error, Result};

/// Sorts parents before children, and otherwise by number, then by sum. Numbers alone would not
/// do, since nothing checks them.
pub(super) fn parents_first(mut states: Vec<State>) -> Result<Vec<State>> {
    states.sort_unstable_by_key(|state| (state.meta.number, state.sum));
    let positions: HashMap<_, usize> = states.iter().zip(0..).map(|(s, at)| (s.sum, at)).collect();
    let mut children = vec![Vec::new(); states.len()];
    let mut unplaced_parents = vec![0_usize; states.len()];
    for (child, state) in states.iter().enumerate() {
        for &parent in state.parents.iter().filter_map(|sum| positions.get(sum)) {
            children[parent].push(child);
            unplaced_parents[child] += 1;
        }
    }

    let mut ready: BinaryHeap<_> =
        (0..states.len()).filter(|&at| unplaced_parents[at] == 0).map(Reverse).collect();
    let mut unplaced: Vec<_> = states.into_iter().map(Some).collect();
    let mut ordered = Vec::with_capacity(unplaced.len());
    while let Some(Reverse(next)) = ready.pop() {
        ordered.extend(unplaced[next].take());
        for &child in &children[next] {
            unplaced_parents[child] -= 1;
            if unplaced_parents[child] == 0 {
                ready.push(Reverse(child));
            }
        }
    }
    // Sums do not rule a cycle out: elements can be chosen to give a state any sum.
    match unplaced.into_iter().flatten().next() {
        Some(state) => Err(Error::Cycle { state: state.sum }),
        None => Ok(ordered),
    }
}
