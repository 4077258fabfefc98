//! Lets the dumps of one import be each other's bases.
//!
//! The first part of each input is offered those of the inputs before it. They are taken in that
//! order whenever they finish, so the choice does not depend on the threads.

use std::collections::{BTreeMap, VecDeque};
use std::sync::Arc;

use foldhash::HashMap;
use parking_lot::{Condvar, Mutex};

use super::bases::{Arrival, Job, Plan};
use crate::graphs::piece::Piece;
use crate::graphs::sketch::Sketch;
use crate::graphs::tables::ContentId;

/// How far inputs may get ahead of a slow one. Each leaves a part waiting.
const MAX_LEAD: usize = 32;

// How many earlier parts are on offer.
const RECENT_BYTES: usize = 32 << 20;
const RECENT_PARTS: usize = 256;

// A chain of bases has a limit, so one import leaves some of it to the builds that follow, and
// other methods leave some to the same one.
const DEPTH_FOR_OTHER_METHODS: u8 = 3;
const DEPTH_FOR_SAME_METHODS: u8 = 6;

#[derive(Default)]
pub(super) struct Queue {
    state: Mutex<State>,
    has_advanced: Condvar,
}

#[derive(Default)]
struct State {
    /// The input whose turn it is.
    next: usize,
    /// Later inputs, each with its first part if it has one.
    waiting: BTreeMap<usize, Option<Arrival>>,
    recent: VecDeque<(Sketch, [Arc<Piece>; 2])>,
    recent_bytes: usize,
    /// Of every piece so far.
    depths: HashMap<ContentId, u8>,
    is_broken: bool,
}

/// An input's place in the queue, which must be [used](Self::arrive).
pub(super) struct Ticket<'a> {
    queue: &'a Queue,
    place: usize,
}

impl Queue {
    /// Inputs must be started in the order of their places, from 0.
    pub fn ticket(&self, place: usize) -> Ticket<'_> {
        Ticket { queue: self, place }
    }
}

impl Ticket<'_> {
    /// Gives the work that has become ready, for this input and for those that waited for it.
    pub fn arrive(self, first_part: Option<Arrival>) -> Vec<Job> {
        let Queue { state, has_advanced } = self.queue;
        let (mut guard, mut jobs) = (state.lock(), Vec::new());
        has_advanced.wait_while(&mut guard, |it| self.place > it.next + MAX_LEAD && !it.is_broken);
        let state = &mut *guard;
        state.waiting.insert(self.place, first_part);
        while let Some(arrival) = state.waiting.remove(&state.next) {
            jobs.extend(arrival.into_iter().flat_map(|arrival| state.admit(arrival)));
            state.next += 1;
        }
        has_advanced.notify_all();
        jobs
    }
}

/// A thread that panics must not leave the others waiting.
impl Drop for Ticket<'_> {
    fn drop(&mut self) {
        if std::thread::panicking() {
            self.queue.state.lock().is_broken = true;
            self.queue.has_advanced.notify_all();
        }
    }
}

impl State {
    fn admit(&mut self, mut arrival: Arrival) -> Vec<Job> {
        let like = self.more_like(&arrival);
        for (kind, fresh) in arrival.pieces.iter_mut().enumerate() {
            let base =
                like.map(|like| &like[kind]).filter(|base| base.can_carry(fresh.piece.size()));
            match (self.depths.get(&fresh.piece.id), &mut fresh.plan) {
                (Some(&depth), plan) => *plan = Plan::Skip(depth),
                (None, Plan::Store { base: planned }) if base.is_some() => *planned = base.cloned(),
                _ => {}
            }
        }
        let [(chunk, first), (listing, second)] = arrival.pieces.map(|fresh| fresh.settle());
        self.remember(arrival.sketch, [chunk, listing]);
        first.into_iter().chain(second).collect()
    }

    /// The earlier part that is most like this one, if it is more so than any stored part.
    fn more_like(
        &self,
        Arrival { pieces, sketch, likeness }: &Arrival,
    ) -> Option<&[Arc<Piece>; 2]> {
        let size = pieces[0].piece.size();
        let offered = self.recent.iter().filter(|(other, [chunk, _])| {
            let is_same = other.has_same_methods(sketch);
            let limit = if is_same { DEPTH_FOR_SAME_METHODS } else { DEPTH_FOR_OTHER_METHODS };
            chunk.depth < limit && chunk.can_carry(size)
        });
        let (other, pieces) = offered.max_by_key(|(other, _)| other.likeness(sketch))?;
        (other.likeness(sketch) > *likeness).then_some(pieces)
    }

    fn remember(&mut self, sketch: Sketch, pieces: [Arc<Piece>; 2]) {
        let size = |pieces: &[Arc<Piece>; 2]| pieces[0].size() + pieces[1].size();
        self.depths.extend(pieces.iter().map(|piece| (piece.id, piece.depth)));
        self.recent_bytes += size(&pieces);
        self.recent.push_back((sketch, pieces));
        while (self.recent_bytes > RECENT_BYTES || self.recent.len() > RECENT_PARTS)
            && let Some((_, oldest)) = self.recent.pop_front()
        {
            self.recent_bytes -= size(&oldest);
        }
    }
}
