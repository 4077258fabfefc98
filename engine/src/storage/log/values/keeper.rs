//! Writes the large values of one entry, as little of each as it can.

use std::borrow::Cow;
use std::ops::Range;

use fastcdc::v2020::FastCDC;
use foldhash::HashMap;

use super::donor::{Donor, if_sound};
use super::layout::Layout;
use super::matching::{self, Match};
use super::plan::{Plan, write_gaps};
use super::recipe::{self, BYTES_PER_PIECE, MAX_DEPTH, MAX_LEN, SPARE_PIECES, Step};
use crate::backend::Backend;
use crate::storage::error::{Error, Result};
use crate::storage::log::logs::Logs;
use crate::storage::log::mark::{Found, Mark, ValueIndex};
use crate::storage::log::part::{Kind, Parts};
use crate::storage::log::position::Span;
use crate::storage::segment::{LARGE_VALUE, Stack};

/// The least, usual and greatest length of a chunk.
const CHUNK_LENS: [usize; 3] = [1 << 10, 2 << 10, 16 << 10];
/// Of a value's new chunks, this many get an anchor and then one in this many, since a match is
/// extended both ways.
const ANCHOR_SPACING: usize = 16;
/// Less than this is not worth looking for, or taking from, another record.
const MIN_SHARED: usize = 512;
/// On a remote backend each piece costs a request.
const REMOTE_SPARE_PIECES: usize = 128;

/// Where to look for the bytes of new values.
#[derive(Clone, Copy)]
pub(crate) struct Sources<'a> {
    pub index: &'a dyn ValueIndex,
    /// The rows that the changes replace.
    pub before: &'a Stack,
    /// The new rows, which the log cannot give until the entry is whole.
    pub after: &'a Stack,
}

pub(in crate::storage::log) struct Keeper<'a> {
    logs: &'a Logs,
    sources: Sources<'a>,
    /// The values of this entry.
    pub marks: HashMap<Mark, Found>,
    written: HashMap<Span, (Layout, u32, Vec<u8>)>,
}

impl<'a> Keeper<'a> {
    pub fn new(logs: &'a Logs, sources: Sources<'a>) -> Self {
        Self { logs, sources, marks: HashMap::default(), written: HashMap::default() }
    }

    /// Returns the recipe of `value`. `place` is the table and key of its row, if it has one.
    pub fn keep(
        &mut self,
        parts: &mut Parts,
        place: Option<(u32, &[u8])>,
        value: &[u8],
    ) -> Result<Span> {
        Error::check_size(value.len(), MAX_LEN, || "an element of the log".into())?;
        let whole = Mark::of_value(value);
        if let Some((same, _)) = self.donor(whole)?
            && same.match_at(0, value, 0, 0..value.len())?.len == value.len()
        {
            return Ok(same.recipe);
        }
        let [least, usual, most] = CHUNK_LENS;
        let chunks = FastCDC::new(value, least, usual, most);
        let chunks: Vec<_> =
            chunks.map(|chunk| chunk.offset..chunk.offset + chunk.length).collect();
        let (mut plan, mut base) = self.plan_edit(place, value)?;
        self.plan_sharing(value, &chunks, &mut plan)?;
        let marks = marks_of(whole, value, &chunks, &plan);
        self.bound_pieces(value.len(), &mut plan, &mut base);
        write_gaps(parts, value, &mut plan)?;

        let steps: Vec<Step> = plan.0.iter().map(|(_, step)| step.clone()).collect();
        let (base, base_layout) = base.unzip();
        let recipe =
            parts.put_block(Kind::Recipe, &recipe::encode(&marks, value.len(), base, &steps))?;
        let found =
            |&(mark, offset): &(Mark, usize)| (mark, Found { recipe, offset: offset as u64 });
        self.marks.extend(marks.iter().map(found));
        if let Some((table, key)) = place {
            let layout = plan.into_layout(&base_layout.unwrap_or_default());
            self.written.insert(recipe, (layout, table, key.to_vec()));
        }
        Ok(recipe)
    }

    /// Takes what it can from the record that this one replaces.
    fn plan_edit(
        &self,
        place: Option<(u32, &[u8])>,
        value: &[u8],
    ) -> Result<(Plan, Option<(Span, Layout)>)> {
        let old =
            place.map(|(table, key)| self.sources.before.get(table, key)).transpose()?.flatten();
        let old = old.filter(|old| old.get().value.len() >= LARGE_VALUE);
        let donor = old.map(|old| self.donor(Mark::of_value(old.get().value))).transpose()?;
        let Some((donor, _)) = donor.flatten() else { return Ok(Default::default()) };
        let old = donor.bytes(0..donor.layout.len())?.unwrap_or_default();
        let step = |Match { at, from, len }| (at, Step::Base(from..from + len));
        let plan = Plan(matching::matches(&old, value).into_iter().map(step).collect());
        let base = (!plan.0.is_empty()).then(|| (donor.recipe, donor.layout.into_owned()));
        Ok((plan, base))
    }

    /// Fills what it can of the plan's gaps from any record that has one of these chunks.
    fn plan_sharing(&self, value: &[u8], chunks: &[Range<usize>], plan: &mut Plan) -> Result<()> {
        for mut gap in plan.gaps(value.len()) {
            for chunk in &chunks[overlapping(chunks, &gap)] {
                if gap.len() >= MIN_SHARED
                    && chunk.end > gap.start
                    && let Some((donor, from)) =
                        self.donor(Mark::of_chunk(&value[chunk.clone()]))?
                {
                    let at = chunk.start.max(gap.start);
                    let found = donor.match_at(from + at - chunk.start, value, at, gap.clone())?;
                    if found.len >= MIN_SHARED {
                        plan.share(found.at, &donor.layout, found.from..found.from + found.len);
                        gap.start = found.at + found.len;
                    }
                }
            }
        }
        plan.sort();
        Ok(())
    }

    /// Keeps the value quick to read, however many edits came before.
    fn bound_pieces(&self, len: usize, plan: &mut Plan, base: &mut Option<(Span, Layout)>) {
        let no_base = Layout::default();
        let layout = base.as_ref().map_or(&no_base, |(_, layout)| layout);
        let mut flat = plan.without(layout);
        let pieces = flat.0.len() + flat.gaps(len).len() + len / Kind::Bytes.limit();
        let spare = if self.logs.backend.is_remote() { REMOTE_SPARE_PIECES } else { SPARE_PIECES };
        if pieces > spare + len / BYTES_PER_PIECE {
            flat.drop_short_pieces();
        } else if layout.depth < MAX_DEPTH {
            return;
        }
        (*plan, *base) = (flat, None);
    }

    /// The value with a mark, and where the mark is in it.
    fn donor(&self, mark: Mark) -> Result<Option<(Donor<'_>, usize)>> {
        let found = match self.marks.get(&mark) {
            Some(found) => Some(*found).filter(|found| self.written.contains_key(&found.recipe)),
            None => if_sound(self.sources.index.find(mark))?.flatten(),
        };
        let Some(Found { recipe, offset }) = found else { return Ok(None) };
        let (layout, row) = match self.written.get(&recipe) {
            Some((layout, table, key)) => {
                (Some(Cow::Borrowed(layout)), self.sources.after.get(*table, key)?)
            }
            None => (if_sound(self.logs.layout(recipe, MAX_DEPTH))?.map(Cow::Owned), None),
        };
        let donor = layout.map(|layout| Donor { logs: self.logs, recipe, layout, row });
        Ok(donor.map(|donor| (donor, offset.min(MAX_LEN as u64) as usize)))
    }
}

/// The positions of the chunks that have some of `gap`.
fn overlapping(chunks: &[Range<usize>], gap: &Range<usize>) -> Range<usize> {
    let first = chunks.partition_point(|chunk| chunk.end <= gap.start);
    first..chunks.partition_point(|chunk| chunk.start < gap.end)
}

fn marks_of(whole: Mark, value: &[u8], chunks: &[Range<usize>], plan: &Plan) -> Vec<(Mark, usize)> {
    let gaps = plan.gaps(value.len());
    let mut new: Vec<usize> = gaps.iter().flat_map(|gap| overlapping(chunks, gap)).collect();
    new.dedup();
    let anchored =
        new.iter().enumerate().filter(|(n, _)| *n < ANCHOR_SPACING || n % ANCHOR_SPACING == 0);
    let anchor = |(_, &chunk): (_, &usize)| {
        (Mark::of_chunk(&value[chunks[chunk].clone()]), chunks[chunk].start)
    };
    [(whole, 0)].into_iter().chain(anchored.map(anchor)).collect()
}
