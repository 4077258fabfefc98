//! The commits and checkpoints that snapshots know of, kept as rows in segments of their own.

use std::collections::BTreeMap;
use std::sync::Arc;

use crate::format::pippin::Sum;
use crate::storage::error::Result;
use crate::storage::log::{CommitInfo, Link};
use crate::storage::segment::{self, Direction, Extent, IdHasher, RawRow, RowRef, Segment, Stack};
use crate::types::codec::ByteRange;
use crate::types::schema::{self, wire};

/// The catalog's tables. The key of each is a commit's id.
const COMMITS: u32 = 1;
const CHECKPOINTS: u32 = 2;
const PRUNED: u32 = 3;
const SCHEMA: u32 = 1;
const HASHER: IdHasher = IdHasher { bits: 64 };

/// How many rows each table has.
pub(crate) type Counts = BTreeMap<u32, u64>;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct SegmentRef {
    /// Whether it is in the generation's base, or in the file that holds this reference.
    pub in_base: bool,
    pub extent: Extent,
}

impl SegmentRef {
    pub(super) fn put_all<'a>(refs: impl ExactSizeIterator<Item = &'a Self>, out: &mut Vec<u8>) {
        wire::put_count(out, refs.len());
        for segment in refs {
            wire::put_bool(out, segment.in_base);
            segment.extent.put(out);
        }
    }

    pub(super) fn read_all(input: &mut wire::Reader) -> schema::Result<Vec<Self>> {
        let count = input.count()?;
        (0..count)
            .map(|_| Ok(Self { in_base: input.bool()?, extent: Extent::read(input)? }))
            .collect()
    }
}

/// The state of one commit, as segments.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Checkpoint {
    pub commit: Sum,
    /// The lowest layer first.
    pub stack: Vec<SegmentRef>,
    pub counts: Counts,
    /// How many checkpoints lie between this and one whose stack compaction keeps.
    pub depth: u32,
    /// Unless the depth is 0: an earlier checkpoint, and a segment of all changes since, if any.
    pub delta: Option<(Sum, Option<SegmentRef>)>,
}

impl Checkpoint {
    fn put(&self, out: &mut Vec<u8>) {
        out.extend(self.commit.as_bytes());
        SegmentRef::put_all(self.stack.iter(), out);
        wire::put_count(out, self.counts.len());
        for (&table, &count) in &self.counts {
            wire::put_u64(out, table.into());
            wire::put_u64(out, count);
        }
        wire::put_u64(out, self.depth.into());
        if let Some((parent, segment)) = &self.delta {
            out.extend(parent.as_bytes());
            SegmentRef::put_all(segment.iter(), out);
        }
    }

    fn read(input: &mut wire::Reader) -> schema::Result<Self> {
        let (commit, stack) = (Sum::from_bytes(input.array()?), SegmentRef::read_all(input)?);
        let counts = (0..input.count()?).map(|_| Ok((input.u32()?, input.u64()?)));
        let counts = counts.collect::<schema::Result<_>>()?;
        let depth = input.u32()?;
        let delta = match depth {
            0 => None,
            _ => Some((Sum::from_bytes(input.array()?), SegmentRef::read_all(input)?.pop())),
        };
        Ok(Self { commit, stack, counts, depth, delta })
    }
}

/// A commit, and the quickest way to its state.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Known {
    pub commit: Arc<CommitInfo>,
    /// The cost of replaying it from an ancestor that has, or is due, a checkpoint.
    pub backlog: u64,
    pub checkpoint: Option<Arc<Checkpoint>>,
}

impl Known {
    fn put_commit(&self, out: &mut Vec<u8>) {
        self.commit.put(out);
        wire::put_u64(out, self.backlog);
    }

    fn read_commit(input: &mut wire::Reader) -> schema::Result<Self> {
        let commit = Arc::new(CommitInfo::read(input)?);
        Ok(Self { commit, backlog: input.u64()?, checkpoint: None })
    }

    pub(super) fn put(&self, out: &mut Vec<u8>) {
        self.put_commit(out);
        wire::put_bool(out, self.checkpoint.is_some());
        self.checkpoint.iter().for_each(|checkpoint| checkpoint.put(out));
    }

    pub(super) fn read(input: &mut wire::Reader) -> schema::Result<Self> {
        let known = Self::read_commit(input)?;
        let checkpoint = input.bool()?.then(|| Checkpoint::read(input)).transpose()?;
        Ok(Self { checkpoint: checkpoint.map(Arc::new), ..known })
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Catalog(pub Stack);

impl Catalog {
    pub fn new(layers: Vec<Arc<Segment>>) -> Self {
        Self(Stack { layers, hasher: HASHER })
    }

    pub fn get(&self, id: Sum) -> Result<Option<Known>> {
        let Some(row) = self.0.get(COMMITS, id.as_bytes())? else { return Ok(None) };
        let checkpoint = self.0.get(CHECKPOINTS, id.as_bytes())?;
        let checkpoint = checkpoint.map(|row| self.decode(&row, Checkpoint::read)).transpose()?;
        let known = self.decode(&row, Known::read_commit)?;
        Ok(Some(Known { checkpoint: checkpoint.map(Arc::new), ..known }))
    }

    /// The commits whose ids lie in `ids`.
    pub fn commits(
        &self,
        ids: &ByteRange,
    ) -> Result<impl Iterator<Item = Result<Arc<CommitInfo>>>> {
        let rows = self.0.range(COMMITS, ids, Direction::Forward)?;
        Ok(rows.map(|row| Ok(self.decode(&row?, Known::read_commit)?.commit)))
    }

    pub fn checkpoints(&self) -> Result<Vec<Checkpoint>> {
        let rows = self.0.range(CHECKPOINTS, &ByteRange::default(), Direction::Forward)?;
        rows.map(|row| self.decode(&row?, Checkpoint::read)).collect()
    }

    /// What is left of a commit that has been pruned.
    pub fn pruned(&self, id: Sum) -> Result<Option<Link>> {
        let read = |input: &mut wire::Reader| {
            let number = input.u32()?;
            let parents = (0..input.count()?).map(|_| input.array().map(Sum::from_bytes));
            Ok(Link { number, id, parents: parents.collect::<schema::Result<_>>()? })
        };
        self.0.get(PRUNED, id.as_bytes())?.map(|row| self.decode(&row, read)).transpose()
    }

    fn decode<T>(
        &self,
        row: &RawRow,
        read: impl FnOnce(&mut wire::Reader) -> schema::Result<T>,
    ) -> Result<T> {
        let malformed = |_| self.0.layers[0].damaged("the catalog of commits is malformed");
        read(&mut wire::Reader::new(row.get().value)).map_err(malformed)
    }

    /// The catalog with a layer of new rows in memory.
    pub fn with(&self, CatalogEdit(rows): CatalogEdit) -> Result<Self> {
        let mut edited = self.clone();
        let parse = |((table, id), row): (&(u32, Sum), _)| {
            RowRef::parse(row).map(|row| Ok((HASHER.id(*table, id.as_bytes()), row)))
        };
        if !rows.is_empty() {
            let rows = rows.iter().map(|(place, row)| (place, &row[..])).filter_map(parse);
            edited.0.layers.push(segment::build(rows, HASHER)?);
        }
        Ok(edited)
    }
}

/// Rows to add to a catalog.
#[derive(Debug, Default)]
pub(crate) struct CatalogEdit(BTreeMap<(u32, Sum), Vec<u8>>);

impl CatalogEdit {
    pub fn add_commit(&mut self, known: &Known) {
        self.add(COMMITS, known.commit.id, |out| known.put_commit(out));
    }

    pub fn add_checkpoint(&mut self, checkpoint: &Checkpoint) {
        self.add(CHECKPOINTS, checkpoint.commit, |out| checkpoint.put(out));
    }

    pub fn add_pruned(&mut self, link: &Link) {
        self.add(PRUNED, link.id, |out| {
            wire::put_u64(out, link.number.into());
            wire::put_count(out, link.parents.len());
            out.extend(link.parents.iter().flat_map(Sum::as_bytes));
        });
    }

    fn add(&mut self, table: u32, id: Sum, put: impl FnOnce(&mut Vec<u8>)) {
        let (mut value, mut row) = (Vec::new(), Vec::new());
        put(&mut value);
        segment::put_row(&mut row, table, SCHEMA, id.as_bytes(), &value);
        self.0.insert((table, id), row);
    }
}
