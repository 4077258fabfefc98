//! Walks through the terms of an index, across layers.

use std::ops::Range;
use std::sync::Arc;

use super::Target;
use super::picked::Picked;
use crate::storage::error::Result;
use crate::storage::segment::{Address, Direction, Index, Postings};
use crate::types::codec::ByteRange;
use crate::types::query::{Pattern, Test};

type Term = (Vec<u8>, Postings);

pub(super) fn any_term() -> Test {
    Test { ranges: vec![ByteRange::default()], pattern: None }
}

/// The only term in a range, if it has room for just one.
pub(super) fn single_term(range: &ByteRange) -> Option<&[u8]> {
    range.end.as_deref()?.strip_suffix(&[0]).filter(|&term| term == range.start)
}

/// The terms of one layer's index that pass a test.
pub(super) struct LayerTerms {
    pub index: Arc<Index>,
    direction: Direction,
    pattern: Option<Arc<Pattern>>,
    ranges: std::vec::IntoIter<ByteRange>,
    /// The range that is being read, and its unread pages.
    pages: (ByteRange, Range<u64>),
    found: std::vec::IntoIter<Term>,
}

impl LayerTerms {
    pub fn new(index: Arc<Index>, test: &Test, direction: Direction) -> Self {
        let (pattern, ranges) = (test.pattern.clone(), test.ranges.clone().into_iter());
        Self {
            index,
            direction,
            pattern,
            ranges,
            pages: Default::default(),
            found: Default::default(),
        }
    }

    pub fn next(&mut self) -> Result<Option<Term>> {
        loop {
            if let Some(found) = self.direction.next(&mut self.found) {
                return Ok(Some(found));
            }
            if let Some(page) = self.direction.next(&mut self.pages.1) {
                let found = self.index.terms(page, &self.pages.0, self.pattern.as_deref())?;
                self.found = found.into_iter();
                continue;
            }
            let Some(range) = self.direction.next(&mut self.ranges) else { return Ok(None) };
            if single_term(&range).is_none() || self.pattern.is_some() {
                let pages = self.index.pages_of(&range)?;
                self.pages = (range, pages);
            } else if let Some(postings) = self.index.get(&range.start)? {
                return Ok(Some((range.start, postings)));
            }
        }
    }
}

/// A term, and for each layer that has it, the layer's number and the addresses of its rows.
pub(super) type Hit = (Vec<u8>, Vec<(usize, Vec<Address>)>);

/// The terms that pass a test in any layer. Some may have only rows that are hidden.
pub(super) struct Terms {
    direction: Direction,
    /// Each layer's number and terms, and the next of them.
    layers: Vec<(usize, LayerTerms, Option<Term>)>,
}

impl Terms {
    /// Walks the layers from `lowest` upwards.
    pub fn new(
        target: &Target,
        position: usize,
        test: &Test,
        direction: Direction,
        lowest: usize,
    ) -> Result<Self> {
        let mut layers = Vec::new();
        for (number, layer) in target.layers().filter(|(number, _)| *number >= lowest) {
            let mut terms = LayerTerms::new(target.index(layer, position)?, test, direction);
            if let Some(first) = terms.next()? {
                layers.push((number, terms, Some(first)));
            }
        }
        Ok(Self { direction, layers })
    }

    pub fn next(&mut self) -> Result<Option<Hit>> {
        let mut rows = Vec::new();
        let term = self.advance(|layer, index, postings| {
            index.addresses(postings).map(|addresses| rows.push((layer, addresses)))
        })?;
        Ok(term.map(|term| (term, rows)))
    }

    /// The next term. `visit` is called for each layer that has it.
    fn advance(
        &mut self,
        mut visit: impl FnMut(usize, &Index, Postings) -> Result<()>,
    ) -> Result<Option<Vec<u8>>> {
        let heads = self.layers.iter().filter_map(|(_, _, head)| Some(&head.as_ref()?.0));
        let Some(term) = heads.min_by(|a, b| self.direction.apply(a.cmp(b))).cloned() else {
            return Ok(None);
        };
        for (number, terms, head) in &mut self.layers {
            if let Some((_, postings)) = head.take_if(|(head, _)| *head == term) {
                visit(*number, &terms.index, postings)?;
                *head = terms.next()?;
            }
        }
        Ok(Some(term))
    }
}

/// How many of these rows of a layer are not hidden. Often that takes no reading.
pub(super) fn count_shown(target: &Target, layer: usize, rows: Vec<Address>) -> Result<u64> {
    if target.is_uppermost(layer) {
        return Ok(rows.len() as u64);
    }
    let mut shown = Picked::list(&target.state, layer, Direction::Forward, rows);
    shown.try_fold(0, |count, row| row.map(|_| count + 1))
}

/// The terms of an index, each with the number of rows that have it. It ends at an error.
pub(crate) struct Distinct {
    target: Target,
    terms: Terms,
}

impl Distinct {
    pub fn new(target: Target, position: usize) -> Result<Self> {
        let terms = Terms::new(&target, position, &any_term(), Direction::Forward, 0)?;
        Ok(Self { target, terms })
    }

    /// The next term, even if all of its rows are hidden.
    pub fn next_uncounted(&mut self) -> Option<Result<Vec<u8>>> {
        self.terms.advance(|_, _, _| Ok(())).inspect_err(|_| self.terms.layers.clear()).transpose()
    }

    fn advance(&mut self) -> Result<Option<(Vec<u8>, u64)>> {
        while let Some((term, layers)) = self.terms.next()? {
            let counts =
                layers.into_iter().map(|(layer, rows)| count_shown(&self.target, layer, rows));
            if let count @ 1.. = counts.sum::<Result<u64>>()? {
                return Ok(Some((term, count)));
            }
        }
        Ok(None)
    }
}

impl Iterator for Distinct {
    type Item = Result<(Vec<u8>, u64)>;

    fn next(&mut self) -> Option<Self::Item> {
        self.advance().inspect_err(|_| self.terms.layers.clear()).transpose()
    }
}
