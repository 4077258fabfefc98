//! Rows on their way into a state, which go to a temporary file when they outgrow memory.

use std::sync::Arc;

use super::arena::Arena;
use crate::backend::Backend;
use crate::storage::error::Result;
use crate::storage::file::NamedFile;
use crate::storage::segment::{
    self, Cache, Extent, Output, RawRow, Segment, Source, Stack, merge_point,
};
use crate::storage::tables::Tables;

/// Temporary files are merged only once there are this many, since the next checkpoint will do so.
const MAX_SPILLED: usize = 16;

/// When and where changes leave memory.
#[derive(Debug)]
pub(crate) struct Spill {
    pub backend: Arc<dyn Backend>,
    pub cache: Arc<Cache>,
    pub limit: u64,
}

impl Spill {
    /// Writes a segment to a temporary file of its own.
    fn segment(&self, write: impl FnOnce(&mut Output) -> Result<Extent>) -> Result<Arc<Segment>> {
        let file = NamedFile::scratch(&*self.backend)?;
        let extent = file.append(0, |sink| write(&mut Output::new(sink, 0)?))?;
        Segment::open(Source::new(file.clone(), file.size()?, extent, Arc::clone(&self.cache))?)
    }
}

#[derive(Clone, Debug)]
pub(super) struct Staging {
    /// The layers of the state that is being changed, then those of the changes.
    stack: Stack,
    base_layers: usize,
    /// The size of the changes' layers that are in memory.
    frozen_size: u64,
    spill: Arc<Spill>,
    /// The newest rows.
    arena: Arena,
}

impl Staging {
    pub fn new(base: &Stack, spill: &Arc<Spill>) -> Self {
        Self {
            stack: base.clone(),
            base_layers: base.layers.len(),
            frozen_size: 0,
            spill: Arc::clone(spill),
            arena: Arena::default(),
        }
    }

    /// If this fails, the rows are as they were.
    pub fn put(&mut self, table: u32, schema: u32, key: &[u8], value: &[u8]) -> Result<()> {
        if self.frozen_size + self.arena.size() > self.spill.limit {
            self.spill()?;
        }
        self.arena.put(self.stack.hasher.id(table, key), table, schema, key, value);
        Ok(())
    }

    /// The live row at a place, changed or not.
    pub fn get(&mut self, table: u32, key: &[u8]) -> Result<Option<RawRow>> {
        let id = self.stack.hasher.id(table, key);
        let newest = self.arena.newest(id).find(|row| row.place() == (table, key));
        let row = match newest {
            Some(row) => RawRow::copy_of(row.bytes),
            None => self.stack.find(id, (table, key))?,
        };
        Ok(row.filter(RawRow::is_live))
    }

    /// The live rows with an element id, changed or not.
    pub fn bucket(&mut self, id: u64) -> Result<Vec<RawRow>> {
        let mut rows = self.stack.bucket(id)?;
        for newer in self.arena.newest(id) {
            rows.retain(|row| row.place() != newer.place());
            rows.extend(RawRow::copy_of(newer.bytes).filter(RawRow::is_live));
        }
        Ok(rows)
    }

    /// The changes alone, as layers.
    pub fn layers(&mut self) -> Result<Stack> {
        self.freeze()?;
        self.stack.tidy(self.base_layers)?;
        Ok(self.stack.above(self.base_layers))
    }

    /// Sorts the arena into a layer.
    fn freeze(&mut self) -> Result<()> {
        if self.arena.size() == 0 {
            return Ok(());
        }
        let layer = segment::build(self.arena.sorted(), self.stack.hasher)?;
        self.arena = Arena::default();
        self.frozen_size += layer.size();
        self.stack.layers.push(layer);
        Ok(())
    }

    #[cold]
    fn spill(&mut self) -> Result<()> {
        if self.frozen_size == 0 {
            let (rows, hasher) = (self.arena.sorted(), self.stack.hasher);
            let write = |output: &mut Output| segment::write(output, rows, hasher, &Tables::new());
            self.stack.layers.push(self.spill.segment(write)?);
            self.arena.clear();
        } else {
            self.freeze()?;
            self.write_out(self.stack.first_in_memory(self.base_layers))?;
            self.frozen_size = 0;
        }
        let spilled = &self.stack.layers[self.base_layers..];
        let sizes: Vec<u64> = spilled.iter().map(|layer| layer.size()).collect();
        match merge_point(&sizes).filter(|_| sizes.len() >= MAX_SPILLED) {
            Some(point) => self.write_out(self.base_layers + point),
            None => Ok(()),
        }
    }

    /// Replaces the layers from `first` upwards by one in a temporary file.
    fn write_out(&mut self, first: usize) -> Result<()> {
        let layers = self.stack.above(first);
        let merged = self.spill.segment(|output| layers.write(output, false, &Tables::new()))?;
        self.stack.layers.splice(first.., [merged]);
        Ok(())
    }
}
