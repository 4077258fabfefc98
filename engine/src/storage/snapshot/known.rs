//! What a snapshot says of one commit.

use std::collections::BTreeMap;
use std::sync::Arc;

use crate::format::pippin::Sum;
use crate::storage::log::CommitInfo;
use crate::storage::segment::Extent;
use crate::types::schema::{self, wire};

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
    pub(super) fn put(&self, out: &mut Vec<u8>) {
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

    pub(super) fn read(input: &mut wire::Reader) -> schema::Result<Self> {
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
    pub(super) fn put_commit(&self, out: &mut Vec<u8>) {
        self.commit.put(out);
        wire::put_u64(out, self.backlog);
    }

    pub(super) fn read_commit(input: &mut wire::Reader) -> schema::Result<Self> {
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
