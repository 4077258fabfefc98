//! Rows on their way into a state, which go to a temporary file when they outgrow memory.

use std::ops::Range;
use std::sync::Arc;

use hashbrown::HashTable;

use crate::backend::Backend;
use crate::error::Result;
use crate::file::NamedFile;
use crate::parallel;
use crate::segment::{self, Cache, Output, RawRow, RowRef, Segment, Source, Stack, merge_point};
use crate::tables::Tables;

/// Temporary files are merged only once there are this many, since the next checkpoint will do so.
const MAX_SPILLED: usize = 16;

/// When and where changes leave memory.
#[derive(Debug)]
pub(crate) struct Spill {
    pub backend: Arc<dyn Backend>,
    pub cache: Arc<Cache>,
    pub limit: u64,
}

#[derive(Clone, Debug)]
pub(super) struct Changes {
    /// The layers of the state that is being changed, then those of the changes.
    stack: Stack,
    base_layers: usize,
    /// The size of the changes' layers that are in memory.
    frozen_size: u64,
    spill: Arc<Spill>,
    /// The newest rows, in the order in which they came.
    arena: Vec<u8>,
    entries: Vec<Entry>,
    /// Finds the first `indexed` entries by id. A writer that never reads never pays for it.
    lookup: HashTable<usize>,
    indexed: usize,
}

#[derive(Clone, Debug)]
struct Entry {
    id: u64,
    /// The table and the start of the key, which settle most comparisons.
    order: (u32, u64),
    span: Range<usize>,
}

impl Changes {
    pub fn new(base: &Stack, spill: &Arc<Spill>) -> Self {
        Self {
            stack: base.clone(),
            base_layers: base.layers.len(),
            frozen_size: 0,
            spill: Arc::clone(spill),
            arena: Vec::new(),
            entries: Vec::new(),
            lookup: HashTable::new(),
            indexed: 0,
        }
    }

    pub fn put(&mut self, table: u32, schema: u32, key: &[u8], value: &[u8]) -> Result<()> {
        let held = self.arena.len() + self.entries.len() * size_of::<Entry>();
        if self.frozen_size + held as u64 > self.spill.limit {
            self.spill()?;
        }
        let (start, mut head) = (self.arena.len(), [0; 8]);
        segment::put_row(&mut self.arena, table, schema, key, value);
        head.iter_mut().zip(key).for_each(|(head, byte)| *head = *byte);
        let (id, order) = (self.stack.hasher.id(table, key), (table, u64::from_be_bytes(head)));
        self.entries.push(Entry { id, order, span: start..self.arena.len() });
        Ok(())
    }

    /// The live row at a place, changed or not.
    pub fn get(&mut self, table: u32, key: &[u8]) -> Result<Option<RawRow>> {
        let id = self.stack.hasher.id(table, key);
        let newest = self.newest(id).find(|row| row.place() == (table, key));
        let row = match newest {
            Some(row) => RawRow::copy_of(row.bytes),
            None => self.stack.find(id, (table, key))?,
        };
        Ok(row.filter(RawRow::is_live))
    }

    /// The live rows with an element id, changed or not.
    pub fn bucket(&mut self, id: u64) -> Result<Vec<RawRow>> {
        let mut rows = self.stack.bucket(id)?;
        for newer in self.newest(id) {
            rows.retain(|row| row.place() != newer.place());
            rows.extend(RawRow::copy_of(newer.bytes).filter(RawRow::is_live));
        }
        Ok(rows)
    }

    /// The latest row of the arena at each place that has this id.
    fn newest(&mut self, id: u64) -> impl Iterator<Item = RowRef<'_>> {
        let Self { arena, entries, lookup, indexed, .. } = self;
        let (arena, entries) = (&*arena, &*entries);
        let row = |number: usize| RowRef::parse(&arena[entries[number].span.clone()]);
        let place = |number| row(number).map(|row| row.place());
        for number in *indexed..entries.len() {
            let id = entries[number].id;
            let is_same = |&other: &usize| entries[other].id == id && place(other) == place(number);
            lookup.entry(id, is_same, |&other| entries[other].id).insert(number);
        }
        *indexed = entries.len();
        lookup.iter_hash(id).copied().filter(move |&n| entries[n].id == id).filter_map(row)
    }

    /// The changes alone, as layers.
    pub fn layers(&mut self) -> Result<Stack> {
        self.freeze()?;
        self.stack.tidy(self.base_layers)?;
        Ok(self.stack.above(self.base_layers))
    }

    /// Sorts the arena into a layer.
    fn freeze(&mut self) -> Result<()> {
        if self.entries.is_empty() {
            return Ok(());
        }
        let (arena, mut entries) =
            (std::mem::take(&mut self.arena), std::mem::take(&mut self.entries));
        (self.lookup, self.indexed) = (HashTable::new(), 0);
        let row = |entry: &Entry| RowRef::parse(&arena[entry.span.clone()]);
        let key = |entry: &Entry| row(entry).map(|row| row.key);
        parallel::sort_by(&mut entries, |a, b| {
            let newest_first = || key(a).cmp(&key(b)).then(b.span.start.cmp(&a.span.start));
            a.order.cmp(&b.order).then_with(newest_first)
        });
        entries.dedup_by(|a, b| a.id == b.id && a.order == b.order && key(a) == key(b));
        let rows = entries.iter().filter_map(|entry| Some(Ok((entry.id, row(entry)?))));
        let layer = segment::build(rows, self.stack.hasher)?;
        self.frozen_size += layer.size();
        self.stack.layers.push(layer);
        Ok(())
    }

    #[cold]
    fn spill(&mut self) -> Result<()> {
        self.freeze()?;
        self.write_out(self.stack.first_in_memory(self.base_layers))?;
        self.frozen_size = 0;
        let spilled = &self.stack.layers[self.base_layers..];
        let sizes: Vec<u64> = spilled.iter().map(|layer| layer.size()).collect();
        match merge_point(&sizes).filter(|_| sizes.len() >= MAX_SPILLED) {
            Some(point) => self.write_out(self.base_layers + point),
            None => Ok(()),
        }
    }

    /// Replaces the layers from `first` upwards by one in a temporary file.
    fn write_out(&mut self, first: usize) -> Result<()> {
        let (file, layers) = (NamedFile::scratch(&*self.spill.backend)?, self.stack.above(first));
        let extent =
            file.append(0, |sink| layers.write(&mut Output::new(sink, 0)?, false, &Tables::new()))?;
        let source = Source::new(file.clone(), file.size()?, extent, self.spill.cache.clone())?;
        self.stack.layers.splice(first.., [Segment::open(source)?]);
        Ok(())
    }
}
