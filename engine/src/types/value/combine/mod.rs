//! Makes one record, or one schema, of several versions.

mod carry;
mod defaults;
mod indexes;
mod likeness;
mod merge;
mod pairing;
mod schemas;
mod union;

pub(crate) use carry::Carry;
pub use carry::carry_over;
pub(crate) use indexes::Indexes;
pub use merge::{Merged, Side, merge};
pub(super) use schemas::common_schema;
pub use schemas::merge_schemas;

use super::Conversion;
use super::tree::Tree;
use crate::types::schema::{Result, Schema, TypeGraph};

/// Stores records that were combined under a common schema.
#[derive(Clone, Debug)]
struct Destination {
    common: Schema,
    /// The existing schemas that have room for all fields, which saves the store a new one.
    preferred: Vec<(Schema, Conversion)>,
}

impl Destination {
    fn new(common: Schema, existing: &[&Schema]) -> Self {
        let with_room = |&schema: &&Schema| {
            let conversion = Conversion::new(&common, schema).ok()?.without_defaults();
            (!conversion.loses_fields()).then(|| (schema.clone(), conversion))
        };
        Self { preferred: existing.iter().filter_map(with_room).collect(), common }
    }

    fn store(&self, tree: &Tree) -> Result<(Schema, Vec<u8>)> {
        let mut record = Vec::new();
        tree.write(self.common.types(), TypeGraph::ROOT, &mut record)
            .map_err(|error| error.in_table(self.common.table()))?;
        let mut preferred = self.preferred.iter();
        let converted =
            preferred.find_map(|(schema, to)| Some((schema.clone(), to.convert(&record).ok()?)));
        Ok(converted.unwrap_or_else(|| (self.common.clone(), record)))
    }
}

/// Reads a record as the result of a conversion.
fn lift(conversion: &Conversion, common: &Schema, record: &[u8]) -> Result<Tree> {
    Tree::of_record((common, &conversion.convert(record)?))
}
