//! Stands in for damaged large records, so that the rest of a replayed state can be read.
//!
//! A layer in memory must hold its records. One in a file may refer to them, so these get a
//! temporary file, from which reading one leads to the damage again.

use std::sync::Arc;

use crate::storage::error::Result;
use crate::storage::file::NamedFile;
use crate::storage::log::{Large, Logs, Span};
use crate::storage::segment::{
    self, IdHasher, LARGE_VALUE, LargeValues, Output, Packing, RawRow, Segment, Source,
};
use crate::storage::state::staging::Spill;
use crate::storage::tables::Tables;
use crate::types::schema::wire;

/// For records that are only the place of a recipe, padded to count as large.
#[derive(Debug)]
struct StandIns(Arc<Logs>);

impl LargeValues for StandIns {
    fn reference(&self, stand_in: &[u8]) -> Result<Option<Vec<u8>>> {
        Ok(Some(stand_in.to_vec()))
    }

    fn read(&self, stand_in: &[u8], out: &mut Vec<u8>) -> Result<()> {
        self.0.read_value(Span::read(&mut wire::Reader::new(stand_in))?, out)
    }
}

pub(super) fn layer(
    mut damaged: Vec<Large>,
    logs: &Arc<Logs>,
    hasher: IdHasher,
    spill: &Spill,
) -> Result<Arc<Segment>> {
    damaged.sort_by(|a, b| (a.table, &a.key).cmp(&(b.table, &b.key)));
    let rows = damaged.iter().filter_map(|large| {
        let mut stand_in = Vec::new();
        large.recipe.put(&mut stand_in);
        stand_in.resize(LARGE_VALUE, 0);
        large.with(&stand_in, |change| RawRow::copy_of(change.data)).map(Ok)
    });
    let packing =
        Packing { is_packed: true, large_values: Some(Arc::new(StandIns(Arc::clone(logs)))) };
    let file = NamedFile::scratch(&*spill.backend)?;
    let extent = file.append(0, |sink| {
        let mut output = Output::new(sink, 0)?;
        output.packing = packing.clone();
        segment::write(&mut output, rows, hasher, &Tables::new())
    })?;
    let source = Source::new(file.clone(), file.size()?, extent, Arc::clone(&spill.cache))?;
    Segment::open(source.with_packing(packing))
}
