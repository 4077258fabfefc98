//! Takes single records from one list of migrations to another.

use std::collections::hash_map::Entry;

use foldhash::HashMap;

use super::lineage::{is_same, starts_with};
use super::witness::Witness;
use crate::history::change;
use crate::storage::error::{Error, Result};
use crate::storage::state::Applied;
use crate::types::migration::{Outline, Stage, Step, Transition};
use crate::types::row::Row;
use crate::types::value::Conversion;

/// A record that has reached the target, or why it cannot.
pub(super) type Outcome = std::result::Result<Row, Error>;

pub(super) struct Route<'a> {
    from: &'a [Applied],
    target: &'a [Applied],
    witnesses: &'a [Witness],
    /// For each of the target's migrations, the program's function if it has given one.
    functions: Vec<Option<&'a Step>>,
    outlines: HashMap<u32, Outline>,
    conversions: HashMap<(u32, usize), Conversion>,
}

impl<'a> Route<'a> {
    pub fn new(
        [from, target]: [&'a [Applied]; 2],
        witnesses: &'a [Witness],
        steps: &'a [Step],
    ) -> Result<Self> {
        let mut functions = vec![None; target.len()];
        for step in steps {
            let offered = Applied::new(
                Some(&step.name),
                Transition::between((step.old)()?, (step.new)()?),
                &[],
            );
            for (function, _) in
                functions.iter_mut().zip(target).filter(|(_, it)| it.is_same_as(&offered))
            {
                function.get_or_insert(step);
            }
        }
        Ok(Self {
            from,
            target,
            witnesses,
            functions,
            outlines: HashMap::default(),
            conversions: HashMap::default(),
        })
    }

    pub fn convert(&mut self, mut row: Row) -> Result<Outcome> {
        if !starts_with(self.target, self.from) {
            return self.take_back(row);
        }
        let mut at = self.first_needed(&row);
        while let Some(applied) = self.target.get(at) {
            let transition = &applied.transition;
            if transition.from != row.table()
                || transition.stage_of(self.outline(&row)) == Stage::After
            {
                at += 1;
            } else if let Some(shown) = self.shown(at, &row)? {
                (at, row) = shown;
            } else if let Some(step) = self.functions[at] {
                (at, row) = (at + 1, self.run(at, step, &row)?);
            } else {
                return Ok(Err(applied.missed()));
            }
        }
        Ok(Ok(row))
    }

    /// The first of the target's migrations, from `start` on, that the program has not given.
    pub fn first_without_function(&self, start: usize) -> Option<&'a Applied> {
        let mut rest = self.target.iter().zip(&self.functions).skip(start);
        rest.find_map(|(applied, function)| function.is_none().then_some(applied))
    }

    fn outline(&mut self, row: &Row) -> &Outline {
        self.outlines.entry(row.schema().id()).or_insert_with(|| Outline::of(row.schema()))
    }

    /// A record's fields can show it to be further on than its state's list says.
    fn first_needed(&mut self, row: &Row) -> usize {
        let (start, target) = (self.from.len(), self.target);
        let (missing, outline) = (&target[start..], self.outline(row));
        let has_made =
            |it: &Applied| it.transition.to == row.table() && it.transition.has_made(outline);
        let is_at_start = missing.first().is_some_and(|first| first.transition.old == *outline);
        missing
            .iter()
            .rposition(has_made)
            .filter(|_| !is_at_start)
            .map_or(start, |last| start + last + 1)
    }

    /// What commits have made of this very record, and how far that gets it, unless they disagree.
    fn shown(&self, at: usize, row: &Row) -> Result<Option<(usize, Row)>> {
        let mut shown: Option<(usize, Row)> = None;
        for witness in self.witnesses {
            let [without, with] = &witness.lists;
            if without.len() == at
                && starts_with(self.target, with)
                && let Some(converted) = witness.across(0, row)?
            {
                match &shown {
                    Some((end, other)) if *end == with.len() => {
                        if !change::is_same(Some(other), Some(&converted)) {
                            return Ok(None);
                        }
                    }
                    Some((end, _)) if *end > with.len() => {}
                    _ => shown = Some((with.len(), converted)),
                }
            }
        }
        Ok(shown)
    }

    fn run(&mut self, at: usize, step: &Step, row: &Row) -> Result<Row> {
        let conversion = match self.conversions.entry((row.schema().id(), at)) {
            Entry::Occupied(known) => known.into_mut(),
            Entry::Vacant(new) => new.insert(row.conversion_to((step.old)()?)?),
        };
        let mut old = Vec::new();
        conversion.apply(row.stored().1, &mut old)?;
        self.target[at].check(|| Ok(row.clone()), (step.convert)(&old))
    }

    /// A function cannot be run backwards, so only a commit can show what a record was.
    fn take_back(&self, row: Row) -> Result<Outcome> {
        for witness in self.witnesses {
            if is_same(&witness.lists[0], self.target)
                && is_same(&witness.lists[1], self.from)
                && let Some(earlier) = witness.across(1, &row)?
            {
                return Ok(Ok(earlier));
            }
        }
        let kept = (0..=self.from.len()).rfind(|&len| starts_with(self.target, &self.from[..len]));
        let Some(undone) = self.from.get(kept.unwrap_or_default()) else { return Ok(Ok(row)) };
        Ok(Err(undone.error(format!(
            "cannot be undone, because the record {} has been written since; \
             revert that first, or add a migration that leads back",
            row.key()?
        ))))
    }
}
