//! Segments on top of one another, where an upper row hides a lower one at the same place.

use std::cmp::Ordering;
use std::sync::Arc;

use super::build;
use super::cursor::{Direction, Reuse, Rows};
use super::ids::IdHasher;
use super::pages::{Extent, Output};
use super::read::Segment;
use super::row::RawRow;
use crate::codec::ByteRange;
use crate::error::Result;
use crate::tables::Tables;

/// Fewer layers than this are not worth merging.
const MIN_MERGED: usize = 3;
const MAX_LAYERS: usize = 24;

/// From which layer upwards a stack with these sizes should be merged, if at all.
///
/// A merge at least doubles the segment that each row is in, so a row is rewritten only a
/// logarithmic number of times.
pub(crate) fn merge_point(sizes: &[u64]) -> Option<usize> {
    let (mut total, mut largest, mut point) = (0u64, 0, None);
    for (layer, &size) in sizes.iter().enumerate().rev() {
        (total, largest) = (total.saturating_add(size), size.max(largest));
        if sizes.len() - layer >= MIN_MERGED && largest <= total / 2 {
            point = Some(layer);
        }
    }
    let crowded = (sizes.len() > MAX_LAYERS).then_some(MAX_LAYERS / 2);
    point.into_iter().chain(crowded).min()
}

#[derive(Clone, Debug)]
pub(crate) struct Stack {
    /// The lowest first.
    pub layers: Vec<Arc<Segment>>,
    pub hasher: IdHasher,
}

impl Stack {
    pub fn new(hasher: IdHasher) -> Self {
        Self { layers: Vec::new(), hasher }
    }

    /// The layers from `layer` upwards.
    pub fn above(&self, layer: usize) -> Self {
        Self { layers: self.layers[layer..].to_vec(), hasher: self.hasher }
    }

    /// The layers below `layer`, and the others.
    pub fn split(&self, layer: usize) -> (Self, Self) {
        (Self { layers: self.layers[..layer].to_vec(), hasher: self.hasher }, self.above(layer))
    }

    pub fn size(&self) -> u64 {
        self.layers.iter().map(|layer| layer.size()).sum()
    }

    /// The uppermost row or tombstone at a place.
    #[inline]
    pub fn find(&self, id: u64, place: (u32, &[u8])) -> Result<Option<RawRow>> {
        for layer in self.layers.iter().rev() {
            if let Some(row) = layer.find(id, place)? {
                return Ok(Some(row));
            }
        }
        Ok(None)
    }

    #[inline]
    pub fn get(&self, table: u32, key: &[u8]) -> Result<Option<RawRow>> {
        Ok(self.find(self.hasher.id(table, key), (table, key))?.filter(RawRow::is_live))
    }

    /// The live rows that share an element id, in no order.
    pub fn bucket(&self, id: u64) -> Result<Vec<RawRow>> {
        let mut rows = Vec::new();
        for layer in self.layers.iter().rev() {
            layer.add_bucket(id, self.hasher, &mut rows)?;
        }
        rows.retain(RawRow::is_live);
        Ok(rows)
    }

    /// Whether a row of this layer is live and not hidden by one above.
    #[inline]
    pub fn shows(&self, layer: usize, row: &RawRow) -> Result<bool> {
        let mut id = None;
        for upper in self.layers[layer + 1..].iter().filter(|upper| upper.has_table(row.table())) {
            let id = *id.get_or_insert_with(|| self.hasher.id(row.table(), row.key()));
            if upper.find(id, row.place())?.is_some() {
                return Ok(false);
            }
        }
        Ok(row.is_live())
    }

    /// The live rows of a table whose keys lie in `keys`.
    pub fn range(&self, table: u32, keys: &ByteRange, direction: Direction) -> Result<Merged> {
        let mut sources = Vec::with_capacity(self.layers.len());
        for layer in &self.layers {
            let addresses = layer.addresses(table, keys)?;
            if !addresses.is_empty() {
                sources.push(Rows::new(layer, addresses, direction, Reuse::Likely));
            }
        }
        Ok(Merged::new(sources, direction).live())
    }

    /// The uppermost row or tombstone at every place, for a job that reads each once.
    pub fn all(&self) -> Merged {
        Merged::new(self.layers.iter().map(Rows::all), Direction::Forward)
    }

    /// Writes the layers as one segment. If they are the lowest, it needs no tombstones.
    pub fn write(&self, output: &mut Output, is_lowest: bool, tables: &Tables) -> Result<Extent> {
        match &self.layers[..] {
            [only] if only.has_no_indexes() => build::copy(output, only, Some(tables)),
            _ => build::write(output, self.all().live_if(is_lowest), self.hasher, tables),
        }
    }

    /// The lowest layer, from `floor` upwards, that has only layers in memory above it.
    pub fn first_in_memory(&self, floor: usize) -> usize {
        let stored = self.layers.iter().rposition(|layer| layer.extent().is_some());
        stored.map_or(0, |layer| layer + 1).max(floor)
    }

    /// Merges the layers in memory, from `floor` upwards, if they have piled up.
    pub fn tidy(&mut self, floor: usize) -> Result<()> {
        let first = self.first_in_memory(floor);
        let sizes: Vec<u64> = self.layers[first..].iter().map(|layer| layer.size()).collect();
        if let Some(point) = merge_point(&sizes).map(|point| first + point) {
            let merged = build::build(self.above(point).all(), self.hasher)?;
            self.layers.splice(point.., [merged]);
        }
        Ok(())
    }
}

/// Sorted rows from several sources, of which the last wins at each place. It ends at an error.
#[derive(Debug)]
pub(crate) struct Merged<I = Rows> {
    /// Sources that have moved, the last of them first. Their next rows are not known yet.
    moved: Vec<usize>,
    /// The next row of each other source, in reverse order of travel.
    heads: Vec<(RawRow, usize)>,
    sources: Vec<I>,
    direction: Direction,
    drops_tombstones: bool,
}

impl<I: Iterator<Item = Result<RawRow>>> Merged<I> {
    pub fn new(sources: impl IntoIterator<Item = I>, direction: Direction) -> Self {
        let sources: Vec<I> = sources.into_iter().collect();
        let (moved, heads) = ((0..sources.len()).collect(), Vec::with_capacity(sources.len()));
        Self { moved, heads, sources, direction, drops_tombstones: false }
    }

    pub fn live(self) -> Self {
        self.live_if(true)
    }

    /// Tombstones can be dropped once nothing lies below them.
    pub fn live_if(self, drops_tombstones: bool) -> Self {
        Self { drops_tombstones, ..self }
    }

    /// Whether a row or tombstone is left.
    #[inline]
    pub fn has_next(&mut self) -> Result<bool> {
        while let Some(source) = self.moved.pop() {
            let Some(row) = self.sources[source].next().transpose()? else { continue };
            // The source that came first last time tends to do so again.
            let comes_later = |(head, other): &(RawRow, usize)| {
                let order = self.direction.apply(head.place().cmp(&row.place()));
                order.then(source.cmp(other)) == Ordering::Greater
            };
            let at = self.heads.iter().rposition(comes_later).map_or(0, |later| later + 1);
            self.heads.insert(at, (row, source));
        }
        Ok(!self.heads.is_empty())
    }

    #[inline]
    fn advance(&mut self) -> Result<Option<RawRow>> {
        self.has_next()?;
        let Some((row, source)) = self.heads.pop() else { return Ok(None) };
        self.moved.push(source);
        while let Some((_, hidden)) = self.heads.pop_if(|(head, _)| head.place() == row.place()) {
            self.moved.push(hidden);
        }
        Ok(Some(row))
    }
}

impl<I: Iterator<Item = Result<RawRow>>> Iterator for Merged<I> {
    type Item = Result<RawRow>;

    #[inline]
    fn next(&mut self) -> Option<Result<RawRow>> {
        loop {
            match self.advance() {
                Ok(Some(row)) if self.drops_tombstones && !row.is_live() => {}
                Ok(row) => return row.map(Ok),
                Err(error) => {
                    self.moved.clear();
                    self.heads.clear();
                    return Some(Err(error));
                }
            }
        }
    }
}
