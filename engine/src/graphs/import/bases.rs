//! Finds what the branch already has of a new part, or else the stored part that is most like it.

use std::io;
use std::sync::Arc;

use crate::View;
use crate::graphs::Result;
use crate::graphs::piece::{Piece, first_key};
use crate::graphs::sketch::Sketch;
use crate::graphs::tables::{ContentId, StoredPart, StoredPiece};

/// How many stored parts are looked at for each hook, so that a large archive costs no more.
const PARTS_PER_HOOK: usize = 12;

/// A piece of a part that has just been packed.
pub(super) struct Fresh {
    pub piece: Piece,
    /// Its sections, each compressed by itself.
    whole: Vec<Vec<u8>>,
    pub plan: Plan,
}

pub(super) enum Plan {
    /// It is stored already, at this depth.
    Skip(u8),
    /// It is stored but cannot be read. Stored whole, it comes before the damaged record.
    Mend,
    Store {
        base: Option<Arc<Piece>>,
    },
}

/// A piece whose base has been chosen.
pub(super) struct Job {
    piece: Arc<Piece>,
    whole: Vec<Vec<u8>>,
    base: Option<Arc<Piece>>,
}

/// The chunk and the listing of a part.
pub(super) struct Arrival {
    pub pieces: [Fresh; 2],
    pub sketch: Sketch,
    /// How like it the stored part is that their plans take as base.
    pub likeness: usize,
}

impl Fresh {
    pub fn new(id: ContentId, sections: Vec<Vec<u8>>, whole: Vec<Vec<u8>>) -> Self {
        Self { piece: Piece { id, depth: 0, sections }, whole, plan: Plan::Store { base: None } }
    }

    /// Settles on the plan. Gives the piece as a base for others, and the work of storing it.
    pub fn settle(self) -> (Arc<Piece>, Option<Job>) {
        let Self { piece, whole, plan } = self;
        let base = match plan {
            Plan::Skip(depth) => return (Arc::new(Piece { depth, ..piece }), None),
            Plan::Mend => None,
            Plan::Store { base } => base,
        };
        let depth = base.as_ref().map_or(0, |base| base.depth + 1);
        let piece = Arc::new(Piece { depth, ..piece });
        (Arc::clone(&piece), Some(Job { piece, whole, base }))
    }

    fn is_new(&self) -> bool {
        matches!(self.plan, Plan::Store { .. })
    }
}

impl Job {
    pub fn run(self) -> io::Result<StoredPiece> {
        self.piece.encode(self.whole, self.base.as_deref())
    }
}

impl Arrival {
    /// Plans the pieces of `part` by what the branch has `before` the import.
    pub fn new(part: &StoredPart, pieces: [Fresh; 2], before: &View) -> Result<Self> {
        let mut arrival = Self { pieces, sketch: part.sketch, likeness: 0 };
        for Fresh { piece, plan, .. } in &mut arrival.pieces {
            if first_key(before, piece.id)?.is_some() {
                let stored = Piece::load(before, piece.id)?;
                let stored = stored.filter(|stored| stored.sections == piece.sections);
                *plan = stored.map_or(Plan::Mend, |stored| Plan::Skip(stored.depth));
            }
        }
        if arrival.pieces.iter().any(Fresh::is_new)
            && let Some(like) = most_like(part, before)?
        {
            let pairs = arrival.pieces.iter_mut().zip([like.chunk, like.listing]);
            for (fresh, id) in pairs.filter(|(fresh, _)| fresh.is_new()) {
                let base = Piece::load_as_base(before, id, fresh.piece.size())?;
                fresh.plan = Plan::Store { base: base.map(Arc::new) };
            }
            arrival.likeness = like.sketch.likeness(&part.sketch);
        }
        Ok(arrival)
    }

    /// The work of storing the pieces as they are planned.
    pub fn into_jobs(self) -> Vec<Job> {
        self.pieces.into_iter().filter_map(|fresh| fresh.settle().1).collect()
    }
}

/// Among equals, the part whose place this one takes.
fn most_like(part: &StoredPart, before: &View) -> Result<Option<StoredPart>> {
    let place = |digest| (part.dump.clone(), part.part, digest);
    let mut others: Vec<_> = before.range::<StoredPart>(place(0)..=place(u64::MAX))?.collect();
    for &hook in &part.hooks {
        others.extend(before.find(StoredPart::HOOKS.eq(hook))?.take(PARTS_PER_HOOK));
    }
    let others = others.into_iter().collect::<Result<Vec<_>, _>>()?;
    let likeness = |other: &StoredPart| other.sketch.likeness(&part.sketch);
    Ok(others.into_iter().rev().filter(|other| likeness(other) > 0).max_by_key(likeness))
}
