//! Segments on top of one another, where an upper row hides a lower one at the same place.

use std::sync::Arc;

use smallvec::SmallVec;

use super::build;
use super::cursor::{Direction, Reuse, Rows};
use super::ids::IdHasher;
use super::merged::Merged;
use super::pages::{Extent, Output};
use super::read::Segment;
use super::row::RawRow;
use super::seek::{Places, Seek};
use crate::storage::error::Result;
use crate::storage::tables::Tables;
use crate::types::codec::ByteRange;

/// Fewer layers than this are not worth merging.
const MIN_MERGED: usize = 4;
const MAX_LAYERS: usize = 24;

/// From which layer upwards a stack with these sizes should be merged, if at all.
///
/// A merge at least triples the segment that each row is in, so a row is rewritten only a
/// logarithmic number of times. For the whole stack doubling is enough, since by then every row of
/// the lowest layer may have been replaced.
pub(crate) fn merge_point(sizes: &[u64]) -> Option<usize> {
    let (mut total, mut largest, mut point) = (0u64, 0, None);
    for (layer, &size) in sizes.iter().enumerate().rev() {
        (total, largest) = (total.saturating_add(size), size.max(largest));
        let growth = if layer == 0 { 2 } else { 3 };
        if sizes.len() - layer >= MIN_MERGED && largest <= total / growth {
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
            if upper.has(id, row.place())? {
                return Ok(false);
            }
        }
        Ok(row.is_live())
    }

    /// The live rows of a table whose keys lie in `keys`.
    pub fn range(&self, table: u32, keys: &ByteRange, direction: Direction) -> Result<Merged> {
        let (places, mut seeks) = (Places::new(table, keys), SmallVec::<[_; 8]>::new());
        for layer in &self.layers {
            seeks.push(Seek::start(layer, &places)?);
        }
        let mut merged = Merged::of_layers(seeks.len(), direction);
        for (layer, seek) in self.layers.iter().zip(&seeks) {
            let addresses = seek.finish()?;
            if !addresses.is_empty() {
                merged.push(Rows::new(layer, addresses, direction, Reuse::Likely).with_stubs());
            }
        }
        Ok(merged.live())
    }

    /// The uppermost row or tombstone at every place, for a job that reads each once.
    pub fn all(&self) -> Merged {
        let mut merged = Merged::of_layers(self.layers.len(), Direction::Forward);
        self.layers.iter().for_each(|layer| merged.push(Rows::all(layer).with_stubs()));
        merged
    }

    /// Writes the layers as one segment. If they are the lowest, it needs no tombstones.
    pub fn write(&self, output: &mut Output, is_lowest: bool, tables: &Tables) -> Result<Extent> {
        match &self.layers[..] {
            [only] if only.has_no_indexes() => build::copy_indexed(output, only, tables),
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

#[cfg(test)]
mod tests {
    use super::merge_point;

    #[test]
    fn layers_merge_once_four_of_them_outweigh_their_largest() {
        assert_eq!(merge_point(&[100, 1, 1, 1]), None);
        assert_eq!(merge_point(&[100, 1, 1, 1, 1]), Some(1));
        assert_eq!(merge_point(&[100, 4, 1, 1, 1, 1]), Some(2));
        assert_eq!(merge_point(&[100, 60, 30, 9]), None);
        assert_eq!(merge_point(&[100, 60, 30, 10]), Some(0));
    }
}
