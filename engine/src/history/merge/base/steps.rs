//! What each side's own steps tell of a record's base.

use super::{Base, Place};
use crate::history::change::is_same;
use crate::history::merge::combine::{Version, combine, decide, three_way};
use crate::history::merge::junction::{Junction, Step};
use crate::storage::error::Result;
use crate::storage::log::Link;
use crate::types::row::Row;
use crate::types::value::Side;

/// What a resolver has made of a record, and what it could have.
#[derive(Clone, Debug)]
pub(super) struct Decision {
    chosen: Option<Row>,
    rejected: Option<Row>,
}

impl Decision {
    /// The base with the rejected values, in the fields where the base and the side that decided
    /// both have the chosen ones, if the other side has those rejected values.
    fn hidden_in(
        &self,
        base: Option<&Row>,
        side: Option<&Row>,
        other: Option<&Row>,
    ) -> Result<Option<Option<Row>>> {
        let carry =
            |from, onto, to: &Option<Row>| three_way(from, onto, to.as_ref(), Some(Side::Ours));
        let Ok(reversed) = carry(self.chosen.as_ref(), side, &self.rejected)? else {
            return Ok(None);
        };
        let Ok(form) = carry(side, base, &reversed)? else { return Ok(None) };
        let is_in_other = three_way(base, form.as_ref(), other, None)?
            .is_ok_and(|both| is_same(both.as_ref(), other));
        Ok((is_in_other && !is_same(form.as_ref(), base)).then_some(form))
    }
}

impl Base<'_> {
    /// The base of a record, from which the sides have come to these forms.
    ///
    /// A side that has the base's value may have chosen it, over the one that the other side has.
    /// That is then in dispute. `depth` is how many decisions back that is looked for.
    pub(super) fn base_of_merge(
        &self,
        junction: &Junction,
        place: Place,
        sides: [Option<&Row>; 2],
        depth: u8,
    ) -> Result<Version> {
        let base = self.row_at(junction, place, sides.map(Some))?;
        let (Some(settled), Some(depth)) = (base.settled(), depth.checked_sub(1)) else {
            return Ok(base);
        };
        let mut forms = base.forms.clone();
        for (side, steps) in junction.steps.iter().flatten().enumerate() {
            for step in steps {
                let Step::Resolved(merge) = step else { continue };
                for decision in self.decisions_of(merge, place, depth)? {
                    forms.extend(decision.hidden_in(settled, sides[side], sides[1 - side])?);
                }
            }
        }
        Ok(Version { forms, ..base })
    }

    /// Each way in which a merge could have settled a conflict over a record, and did not.
    fn decisions_of(&self, merge: &Link, place: Place, depth: u8) -> Result<Vec<Decision>> {
        if let Some(decisions) = self.decisions.borrow().get(&(merge.id, depth)) {
            return Ok(decisions.clone());
        }
        let mut decisions = Vec::new();
        if let &[first, second] = &merge.parents[..]
            && let [first_row, second_row, result] =
                [first, second, merge.id].map(|id| self.row_in(id, place))
            && let [Some(ours), Some(theirs), Some(chosen)] =
                [first_row?, second_row?, result?].each_ref().map(Version::settled)
            && !is_same(ours, theirs)
            && let (Some(first), Some(second)) =
                (self.ancestry.link(first)?, self.ancestry.link(second)?)
            && let Some(below) = self.below(&[first, second])?
            && let base = self.base_of_merge(&below, place, [ours, theirs], depth)?
            && base.lack.is_none()
            && combine(&base, ours, theirs)?.is_err()
        {
            for side in [Side::Ours, Side::Theirs] {
                let rejected = decide(&base, ours, theirs, side)?;
                decisions.push(Decision { chosen: chosen.cloned(), rejected });
            }
        }
        Ok(self.decisions.borrow_mut().entry((merge.id, depth)).or_insert(decisions).clone())
    }

    /// A side's record without the side's own edits, if they can be taken back cleanly.
    pub(super) fn undo(
        &self,
        steps: &[Step],
        place: Place,
        row: Option<&Row>,
    ) -> Result<Option<Option<Row>>> {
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
    pub(super) fn untouched_side(
        &self,
        junction: &Junction,
        place: Place,
    ) -> Result<Option<usize>> {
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
}
