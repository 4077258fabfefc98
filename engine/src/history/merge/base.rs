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

use std::cell::RefCell;
use std::rc::Rc;

use foldhash::HashMap;

use super::aligned::Aligned;
use super::combine::{Version, combine, decide, three_way};
use super::junction::{Junction, Step};
use crate::format::pippin::Sum;
use crate::history::ancestry::Ancestry;
use crate::history::change::is_same;
use crate::history::fork::Fork;
use crate::storage::error::{Error, Result};
use crate::storage::ledger::MemoKey;
use crate::storage::log::Link;
use crate::types::row::Row;
use crate::types::schema::Schema;
use crate::types::value::{self, Side};

/// How many states one merge keeps at hand.
const MAX_STATES: usize = 256;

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
    rejected: RefCell<HashMap<Sum, Vec<Option<Row>>>>,
}

/// History can cross any number of times.
fn deeper<T>(work: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(256 << 10, 4 << 20, work)
}

impl<'a> Base<'a> {
    pub fn new(ancestry: Ancestry<'a>, top: &'a Junction, load: Load<'a>) -> Self {
        let (states, junctions, merged, rejected) = Default::default();
        Self { ancestry, top, load, states, junctions, merged, rejected }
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
        self.rejected.borrow_mut().clear();
        self.base_of_merge(self.top, place, sides)
    }

    fn base_of_merge(
        &self,
        junction: &Junction,
        place: Place,
        sides: [Option<&Row>; 2],
    ) -> Result<Version> {
        let mut base = self.row_at(junction, place, sides.map(Some))?;
        // A side that has the base's record may have chosen it, over what the other side has.
        for (side, steps) in junction.steps.iter().flatten().enumerate() {
            let other = sides[1 - side];
            for step in steps {
                if let Step::Resolved(merge) = step
                    && base.settled() == Some(sides[side])
                    && self
                        .rejected_by(merge, place)?
                        .iter()
                        .any(|form| is_same(form.as_ref(), other))
                {
                    base.forms.push(other.cloned());
                }
            }
        }
        Ok(base)
    }

    /// The forms with which a merge could have settled a conflict over a record, and did not.
    fn rejected_by(&self, merge: &Link, place: Place) -> Result<Vec<Option<Row>>> {
        if let Some(forms) = self.rejected.borrow().get(&merge.id) {
            return Ok(forms.clone());
        }
        let mut forms = Vec::new();
        if let &[first, second] = &merge.parents[..]
            && let [first_row, second_row, result] =
                [first, second, merge.id].map(|id| self.row_in(id, place))
            && let [Some(ours), Some(theirs), Some(result)] =
                [first_row?, second_row?, result?].each_ref().map(Version::settled)
            && !is_same(ours, theirs)
            && let (Some(first), Some(second)) =
                (self.ancestry.link(first)?, self.ancestry.link(second)?)
            && let Some(below) = self.below(&[first, second])?
            && let base = deeper(|| self.base_of_merge(&below, place, [ours, theirs]))?
            && base.lack.is_none()
            && combine(&base, ours, theirs)?.is_err()
        {
            for side in [Side::Ours, Side::Theirs] {
                forms.push(decide(&base, ours, theirs, side)?);
            }
            forms.retain(|form| !is_same(form.as_ref(), result));
        }
        Ok(self.rejected.borrow_mut().entry(merge.id).or_insert(forms).clone())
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

    /// A side's record without the side's own edits, if they can be taken back cleanly.
    fn undo(&self, steps: &[Step], place: Place, row: Option<&Row>) -> Result<Option<Option<Row>>> {
        let mut row = row.cloned();
        for step in steps {
            match step {
                Step::Run { from, to } => {
                    let (before, after) = (self.row_in(*from, place)?, self.row_in(*to, place)?);
                    let Some((before, after)) = before.settled().zip(after.settled()) else {
                        return Ok(None);
                    };
                    let Ok(earlier) = three_way(after, row.as_ref(), before, None)? else {
                        return Ok(None);
                    };
                    row = earlier;
                }
                Step::Resolved(_) if self.leaves_alone(step, place)? == Some(true) => {}
                Step::Resolved(_) => return Ok(None),
            }
        }
        Ok(Some(row))
    }

    /// The side that has done nothing to a record, if the other has.
    ///
    /// Where an edit has only brought back an older value, the order in which the bases are merged
    /// decides what they give. This side's order must not outweigh the other's later edit.
    fn untouched_side(&self, junction: &Junction, place: Place) -> Result<Option<usize>> {
        let Some(sides) = &junction.steps else { return Ok(None) };
        let mut is_untouched = [true; 2];
        for (steps, is_untouched) in sides.iter().zip(&mut is_untouched) {
            for step in steps {
                let Some(is_left_alone) = self.leaves_alone(step, place)? else { return Ok(None) };
                if !is_left_alone {
                    *is_untouched = false;
                    break;
                }
            }
        }
        Ok((is_untouched[0] != is_untouched[1]).then_some(usize::from(is_untouched[1])))
    }

    /// Whether a step had no part in a record, unless its states cannot tell.
    fn leaves_alone(&self, step: &Step, place: Place) -> Result<Option<bool>> {
        let (before, after) = match step {
            Step::Run { from, to } => (std::slice::from_ref(from), *to),
            Step::Resolved(merge) => (&merge.parents[..], merge.id),
        };
        let (after, mut is_same) = (self.row_in(after, place)?, true);
        for &id in before {
            let before = self.row_in(id, place)?;
            if before.settled().is_none() || after.settled().is_none() {
                return Ok(None);
            }
            is_same &= before.agrees_with(&after);
        }
        Ok(Some(is_same))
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

    pub fn schema(&self, table: u32) -> Result<Option<Schema>> {
        let read =
            |state: &Aligned| Ok(state.table(table)?.map(|versions| versions.current.clone()));
        let merged = self.value(&read, &|base, first, second| match (first, second) {
            (Some(first), Some(second)) => {
                value::merge_schemas(base.flatten().as_ref(), &first, &second).ok()
            }
            (first, second) => first.or(second),
        });
        merged.map(Option::flatten)
    }

    /// Something that each state has one of, unless all the bases have been pruned. `merge` takes
    /// the base of two that differ, if that is known.
    pub fn value<T: Clone + PartialEq>(
        &self,
        read: &dyn Fn(&Aligned) -> Result<T>,
        merge: &dyn Fn(Option<T>, T, T) -> T,
    ) -> Result<Option<T>> {
        self.value_at(&self.top.bases, read, merge, &mut HashMap::default())
    }

    fn value_at<T: Clone + PartialEq>(
        &self,
        commits: &[Link],
        read: &dyn Fn(&Aligned) -> Result<T>,
        merge: &dyn Fn(Option<T>, T, T) -> T,
        known: &mut HashMap<Vec<Link>, Option<T>>,
    ) -> Result<Option<T>> {
        if let Some(value) = known.get(commits) {
            return Ok(value.clone());
        }
        let mut merged = None;
        for (position, link) in commits.iter().enumerate() {
            let Some(state) = self.state(link.id)? else { continue };
            merged = Some(match (merged, read(&state)?) {
                (Some(others), last) if others != last => {
                    let below = self.below(&commits[..=position])?;
                    let base = below
                        .map(|below| deeper(|| self.value_at(&below.bases, read, merge, known)));
                    merge(base.transpose()?.flatten(), others, last)
                }
                (_, last) => last,
            });
        }
        Ok(known.entry(commits.to_vec()).or_insert(merged).clone())
    }
}
