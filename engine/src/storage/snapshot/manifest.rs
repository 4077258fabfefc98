//! What a snapshot holds as of one append.

use super::known::{Known, SegmentRef};
use crate::backend::environment;
use crate::format::pippin::Sum;
use crate::storage::log::Tip;
use crate::types::schema::{self, wire};

#[derive(Clone, Debug)]
pub(crate) struct Manifest {
    /// How far the logs had got. The catalog has every commit before that.
    pub tip: Tip,
    pub catalog: Vec<SegmentRef>,
    /// The catalog's entries for some branches, so that opening need not read it.
    pub heads: Vec<Known>,
    /// Commits that still await a checkpoint, ancestors first.
    pub due: Vec<Sum>,
    /// When the file was made, in seconds since the Unix epoch.
    pub created: i64,
    /// About how many bytes of the file compaction would drop.
    pub garbage: u64,
}

impl Manifest {
    pub fn empty(tip: Tip) -> Self {
        let (catalog, heads, due) = (Vec::new(), Vec::new(), Vec::new());
        Self { tip, catalog, heads, due, created: environment::unix_time(), garbage: 0 }
    }

    pub(super) fn encode(&self) -> Vec<u8> {
        let mut out = Vec::new();
        self.tip.put(&mut out);
        SegmentRef::put_all(self.catalog.iter(), &mut out);
        wire::put_count(&mut out, self.heads.len());
        self.heads.iter().for_each(|head| head.put(&mut out));
        wire::put_count(&mut out, self.due.len());
        out.extend(self.due.iter().flat_map(Sum::as_bytes));
        wire::put_i64(&mut out, self.created);
        wire::put_u64(&mut out, self.garbage);
        out
    }

    pub(super) fn decode(bytes: &[u8]) -> schema::Result<Self> {
        let input = &mut wire::Reader::new(bytes);
        let sum = |input: &mut wire::Reader| input.array().map(Sum::from_bytes);
        Ok(Self {
            tip: Tip::read(input)?,
            catalog: SegmentRef::read_all(input)?,
            heads: (0..input.count()?)
                .map(|_| Known::read(input))
                .collect::<schema::Result<_>>()?,
            due: (0..input.count()?).map(|_| sum(input)).collect::<schema::Result<_>>()?,
            created: input.i64()?,
            garbage: input.u64()?,
        })
    }
}
