//! The common ancestor of a merge.
//!
//! Merges that cross leave several nearest ones. The base is then their own merge, worked out only
//! for the rows that are asked for, and by the first of these ways that gives an answer:
//!
//! 1. They agree on the row.
//! 2. One side has left the row alone, so it has the base's.
//! 3. One side has merged them all, and that commit stands in for them. See [`Junction`].
//! 4. Undoing each side's own edits leads both to the same row.
//! 5. They are merged one by one, each time from a base that is found in the same way.
//!
//! Only the last looks behind the fork. Its results are remembered, so the next merge stops there.

mod steps;
mod tables;

use std::cell::RefCell;
use std::rc::Rc;

use foldhash::HashMap;
use steps::Decision;

use super::aligned::Aligned;
use super::combine::Version;
use super::junction::Junction;
use crate::format::pippin::Sum;
use crate::history::ancestry::Ancestry;
use crate::history::fork::Fork;
use crate::storage::error::{Error, Result};
use crate::storage::ledger::MemoKey;
use crate::storage::log::Link;
use crate::types::row::Row;

/// How many states one merge keeps at hand.
const MAX_STATES: usize = 256;
/// How many decisions, each resting on the one before, a merge looks back through.
const MAX_DECISIONS: u8 = 4;

type Place<'a> = (u32, &'a [u8]);
/// Gives a commit's state as the merge is to see it, unless that has been pruned.
pub(super) type Load<'a> = &'a dyn Fn(Sum) -> Result<Option<Rc<Aligned>>>;

pub(super) struct Base<'a> {
    ancestry: Ancestry<'a>,
    top: &'a Junction,
    load: Load<'a>,
    states: RefCell<HashMap<Sum, Option<Rc<Aligned>>>>,
    /// Where the last of some commits parts from the others, unless pruning hides that.
    junctions: RefCell<HashMap<Vec<Link>, Option<Rc<Junction>>>>,
    /// For the row that is being worked out.
    merged: RefCell<HashMap<Vec<Sum>, Version>>,
    decisions: RefCell<HashMap<(Sum, u8), Vec<Decision>>>,
}

/// History can cross any number of times.
fn deeper<T>(work: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(256 << 10, 4 << 20, work)
}

impl<'a> Base<'a> {
    pub fn new(ancestry: Ancestry<'a>, top: &'a Junction, load: Load<'a>) -> Self {
        let (states, junctions, merged, decisions) = Default::default();
        Self { ancestry, top, load, states, junctions, merged, decisions }
    }

    fn state(&self, id: Sum) -> Result<Option<Rc<Aligned>>> {
        if let Some(state) = self.states.borrow().get(&id) {
            return Ok(state.clone());
        }
        let (state, mut states) = ((self.load)(id)?, self.states.borrow_mut());
        if states.len() >= MAX_STATES {
            states.retain(|id, _| self.top.bases.iter().any(|base| base.id == *id));
        }
        Ok(states.entry(id).or_insert(state).clone())
    }

    fn below(&self, commits: &[Link]) -> Result<Option<Rc<Junction>>> {
        if let Some(junction) = self.junctions.borrow().get(commits) {
            return Ok(junction.clone());
        }
        let Some((last, others)) = commits.split_last() else { return Ok(None) };
        let junction = match Junction::of(&Fork::find(self.ancestry, others, last)?, self.ancestry)
        {
            Err(Error::Pruned { .. }) => None,
            junction => Some(Rc::new(junction?)),
        };
        Ok(self.junctions.borrow_mut().entry(commits.to_vec()).or_insert(junction).clone())
    }

    /// The base of a record that the sides have in these forms.
    pub fn row(&self, place: Place, sides: [Option<&Row>; 2]) -> Result<Version> {
        self.merged.borrow_mut().clear();
        self.decisions.borrow_mut().clear();
        self.base_of_merge(self.top, place, sides, MAX_DECISIONS)
    }

    fn row_in(&self, id: Sum, (table, key): Place) -> Result<Version> {
        self.state(id)?.map_or(Ok(Version::pruned()), |state| state.version(table, key))
    }

    /// A side is `None` if its record is in dispute.
    fn row_at(
        &self,
        junction: &Junction,
        place: Place,
        sides: [Option<Option<&Row>>; 2],
    ) -> Result<Version> {
        let rows = junction.bases.iter().map(|base| self.row_in(base.id, place));
        let mut rows = rows.collect::<Result<Vec<_>>>()?;
        let do_agree = rows.array_windows().all(|[a, b]| a.agrees_with(b));
        if (rows.len() == 1 || !do_agree)
            && let Some(untouched) = self.untouched_side(junction, place)?
            && let Some(row) = sides[untouched]
        {
            return Ok(Version::one_of(vec![row.cloned()]));
        }
        if do_agree {
            return Ok(rows.pop().unwrap_or_else(Version::pruned));
        }
        if let (Some([our_steps, their_steps]), [Some(ours), Some(theirs)]) =
            (&junction.steps, sides)
            && let Some(ours) = self.undo(our_steps, place, ours)?
            && self.undo(their_steps, place, theirs)?.is_some_and(|theirs| theirs == ours)
        {
            return Ok(Version::one_of(vec![ours]));
        }
        self.remembered(&junction.bases, place, || {
            deeper(|| self.merge(&junction.bases, rows, place))
        })
    }

    /// Two commits may be in a dispute that a third has settled. That shows only if the third is
    /// merged before they meet, so each gets a turn to go first.
    fn merge(&self, commits: &[Link], mut rows: Vec<Version>, place: Place) -> Result<Version> {
        let mut best = self.merge_in_order(commits, rows.clone(), place)?;
        let mut commits = commits.to_vec();
        for _ in 2..commits.len() {
            if best.settled().is_some() {
                break;
            }
            commits.rotate_right(1);
            rows.rotate_right(1);
            let other = self.merge_in_order(&commits, rows.clone(), place)?;
            if (1..best.forms.len()).contains(&other.forms.len()) {
                best = other;
            }
        }
        Ok(best)
    }

    fn merge_in_order(
        &self,
        commits: &[Link],
        rows: Vec<Version>,
        place: Place,
    ) -> Result<Version> {
        let mut rows = rows.into_iter().enumerate();
        let mut merged = rows.next().map_or_else(Version::pruned, |(_, first)| first);
        for (position, row) in rows {
            if !merged.agrees_with(&row) {
                let base = match self.below(&commits[..=position])? {
                    Some(below) => self.row_at(&below, place, [merged.settled(), row.settled()])?,
                    None => Version::pruned(),
                };
                merged = base.join(&merged, &row)?;
            }
        }
        Ok(merged)
    }

    fn remembered(
        &self,
        commits: &[Link],
        (table, key): Place,
        work_out: impl FnOnce() -> Result<Version>,
    ) -> Result<Version> {
        let key: MemoKey = (commits.iter().map(|link| link.id).collect(), table, key.to_vec());
        if let Some(version) = self.merged.borrow().get(&key.0) {
            return Ok(version.clone());
        }
        // What was converted for this merge may not suit the next.
        let mut is_as_stored = true;
        for link in commits {
            is_as_stored &= self.state(link.id)?.is_some_and(|state| !state.is_converted(table));
        }
        let memo = Some(&self.ancestry.local.generation.merged_rows).filter(|_| is_as_stored);
        if let Some(forms) = memo.and_then(|memo| memo.get(&key)) {
            return Ok(Version::one_of(forms));
        }
        let version = work_out()?;
        self.merged.borrow_mut().insert(key.0.clone(), version.clone());
        if let Some(memo) = memo.filter(|_| version.lack.is_none() && !version.forms.is_empty()) {
            memo.insert(key, version.forms.clone());
        }
        Ok(version)
    }
}
