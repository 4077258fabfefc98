//! The rows that a plan asks for, in its order.

use std::ops::Bound;

use foldhash::HashMap;

use super::Target;
use super::picked::Picked;
use super::select::{Selection, select};
use super::terms::{Terms, any_term, single_term};
use crate::storage::error::Result;
use crate::storage::segment::{Direction, Merged, RawRow};
use crate::types::codec::ByteRange;
use crate::types::query::{Cursor, Filter, Plan, Test};

/// It ends at an error.
pub(crate) struct Matches {
    /// The rows of the current term or, in key order, all of them.
    rows: Merged<Picked>,
    term: Vec<u8>,
    later_terms: Option<Box<ByTerm>>,
    left: usize,
}

struct ByTerm {
    target: Target,
    direction: Direction,
    terms: Terms,
    /// For each layer, the rows that pass the conditions on other indexes.
    selections: HashMap<usize, Selection>,
    after: Option<Cursor>,
}

impl Matches {
    pub fn new(target: Target, plan: Plan) -> Result<Self> {
        let direction = if plan.reverse { Direction::Backward } else { Direction::Forward };
        let left = plan.limit.unwrap_or(usize::MAX);
        let Some(position) = plan.order.or_else(|| natural_order(&target, &plan.filter)) else {
            let after = plan.after.map(|after| keys_after(after.key, direction));
            let (keys, filter) = split_keys(plan.filter);
            let keys = keys.intersect(after.unwrap_or_default());
            let mut layers = Vec::new();
            for (number, layer) in target.layers().filter(|_| !keys.is_empty()) {
                let within = layer.addresses(target.table(), &keys)?;
                let selection = select(&target, layer, &filter)?;
                layers.push(Picked::set(&target.state, number, direction, within, selection));
            }
            let rows = Merged::new(layers, direction);
            return Ok(Self { rows, term: Vec::new(), later_terms: None, left });
        };

        let (mut test, rest) = split(plan.filter, position);
        if let Some(after) = &plan.after {
            clip(&mut test, &after.term, direction);
        }
        let mut selections = HashMap::default();
        for (number, layer) in target.layers().filter(|_| !matches!(rest, Filter::All)) {
            selections.insert(number, select(&target, layer, &rest)?);
        }
        let terms = Terms::new(&target, position, &test, direction, 0)?;
        let by_term = Box::new(ByTerm { target, direction, terms, selections, after: plan.after });
        Ok(Self {
            rows: Merged::new([], direction),
            term: Vec::new(),
            later_terms: Some(by_term),
            left,
        })
    }

    /// How many rows match. Where nothing can be hidden, that takes no reading.
    pub fn count(target: Target, plan: Plan) -> Result<u64> {
        let count_rows = |rows: &mut dyn Iterator<Item = Result<RawRow>>| {
            rows.map(|row| row.map(|_| 1)).sum::<Result<u64>>()
        };
        if plan.order.is_some() || plan.after.is_some() || plan.limit.is_some() {
            return count_rows(&mut Self::new(target, plan)?);
        }
        let (mut count, mut is_negated) = (0, None);
        for (number, layer) in target.layers() {
            // Rows outside a set are counted as the table's size less those inside.
            let (set, negated) = select(&target, layer, &plan.filter)?;
            let set = (set, negated != *is_negated.get_or_insert(negated));
            count += if !set.1 && target.is_uppermost(number) {
                set.0.len()
            } else {
                let within = layer.addresses(target.table(), &ByteRange::default())?;
                let picked = Picked::set(&target.state, number, Direction::Forward, within, set);
                count_rows(&mut picked.keys_only())?
            };
        }
        match is_negated {
            Some(true) => Ok(target.state.len(target.table())?.saturating_sub(count)),
            _ => Ok(count),
        }
    }

    /// The term of the row that came last, if the order is an index's.
    pub fn term(&self) -> &[u8] {
        &self.term
    }

    fn advance(&mut self) -> Result<Option<RawRow>> {
        while self.left > 0 {
            if let Some(row) = self.rows.next().transpose()? {
                self.left -= 1;
                return Ok(Some(row));
            }
            let Some(by_term) = &mut self.later_terms else { break };
            let Some((term, rows)) = by_term.next()? else { break };
            (self.term, self.rows) = (term, rows);
        }
        Ok(None)
    }
}

impl Iterator for Matches {
    type Item = Result<RawRow>;

    fn next(&mut self) -> Option<Result<RawRow>> {
        self.advance().inspect_err(|_| self.left = 0).transpose()
    }
}

impl ByTerm {
    /// The next term that has any rows, and its rows.
    fn next(&mut self) -> Result<Option<(Vec<u8>, Merged<Picked>)>> {
        let state = &self.target.state;
        while let Some((term, mut layers)) = self.terms.next()? {
            let resumed = self.after.take().filter(|after| after.term == term);
            let keys = resumed.map(|after| keys_after(after.key, self.direction));
            for (number, addresses) in &mut layers {
                if let Some((set, is_negated)) = self.selections.get(number) {
                    addresses.retain(|&address| set.contains(address) != *is_negated);
                }
                if let Some(keys) = &keys {
                    let within =
                        state.stack.layers[*number].addresses(self.target.table(), keys)?;
                    addresses.retain(|address| within.contains(address));
                }
            }
            let picked = |(number, list)| Picked::list(state, number, self.direction, list);
            let mut rows = Merged::new(layers.into_iter().map(picked), self.direction);
            if rows.has_next()? {
                return Ok(Some((term, rows)));
            }
        }
        Ok(None)
    }
}

/// One condition comes in the order of its index, unless that could repeat a row.
fn natural_order(target: &Target, filter: &Filter) -> Option<usize> {
    let Filter::Index(position, test) = filter else { return None };
    let is_one_term = matches!(&test.ranges[..], [range] if single_term(range).is_some());
    (is_one_term || !target.schema.indexes()[*position].is_each()).then_some(*position)
}

/// A test of one index that the filter implies, and the rest of the filter.
fn split(filter: Filter, position: usize) -> (Test, Filter) {
    match filter {
        Filter::Index(index, test) if index == position => (test, Filter::All),
        Filter::And(mut parts) => {
            let is_it =
                |part: &Filter| matches!(part, Filter::Index(index, _) if *index == position);
            let test = parts.iter().position(is_it).map(|at| split(parts.remove(at), position).0);
            (test.unwrap_or_else(any_term), Filter::And(parts))
        }
        filter => (any_term(), filter),
    }
}

/// The range of keys that the filter implies, and the rest of the filter.
fn split_keys(filter: Filter) -> (ByteRange, Filter) {
    match filter {
        Filter::Key(Test { mut ranges, pattern: None }) if ranges.len() == 1 => {
            (ranges.remove(0), Filter::All)
        }
        Filter::And(parts) => {
            let (ranges, rest): (Vec<_>, _) = parts.into_iter().map(split_keys).unzip();
            (ranges.into_iter().fold(ByteRange::default(), ByteRange::intersect), Filter::And(rest))
        }
        filter => (ByteRange::default(), filter),
    }
}

/// Leaves out the terms that come before `first`.
fn clip(test: &mut Test, first: &[u8], direction: Direction) {
    let ByteRange { start, end } = ByteRange::only(first.to_vec());
    for range in &mut test.ranges {
        match direction {
            Direction::Forward => range.start = range.start.clone().max(start.clone()),
            Direction::Backward => {
                range.end = range.end.take().into_iter().chain(end.clone()).min()
            }
        }
    }
    test.ranges.retain(|range| !range.is_empty());
}

fn keys_after(key: Vec<u8>, direction: Direction) -> ByteRange {
    match direction {
        Direction::Forward => ByteRange::between(Bound::Excluded(key), Bound::Unbounded),
        Direction::Backward => ByteRange::between(Bound::Unbounded, Bound::Excluded(key)),
    }
}
