//! The schemas of one state's tables.

use std::collections::BTreeMap;
use std::sync::Arc;

use foldhash::HashMap;
use parking_lot::RwLock;

use crate::types::schema::{Error, Result, Schema};
use crate::types::value::Conversion;

/// Every table of a state, by id.
pub(crate) type Tables = BTreeMap<u32, Arc<Versions>>;

/// The schemas that one table's rows were written under. Each converts to the current one.
#[derive(Debug)]
pub(crate) struct Versions {
    pub current: Schema,
    pub all: BTreeMap<u32, Schema>,
    conversions: RwLock<HashMap<(u32, u32), Arc<Conversion>>>,
}

impl Versions {
    pub fn new(current: Schema, others: impl IntoIterator<Item = Schema>) -> Self {
        let all = others.into_iter().chain([current.clone()]);
        let all = all.map(|schema| (schema.id(), schema)).collect();
        Self { current, all, conversions: RwLock::default() }
    }

    pub fn get(&self, id: u32) -> Result<&Schema> {
        self.all.get(&id).ok_or_else(|| unknown_schema().in_table(self.current.table()))
    }

    pub fn conversion(&self, from: u32, to: &Schema) -> Result<Arc<Conversion>> {
        if let Some(known) = self.conversions.read().get(&(from, to.id())) {
            return Ok(Arc::clone(known));
        }
        let conversion = Arc::new(Conversion::new(self.get(from)?, to)?);
        self.conversions.write().insert((from, to.id()), Arc::clone(&conversion));
        Ok(conversion)
    }

    /// Fails unless `schema` can read whatever the table may hold.
    pub fn check_readable_by(&self, schema: &Schema) -> Result<()> {
        self.all.values().try_for_each(|version| check_readable(version, schema))
    }
}

/// The id of the table of `schema`, unless that is stored under another key.
#[inline]
pub(crate) fn id_for(tables: &Tables, schema: &Schema) -> Result<u32> {
    match tables.get(&schema.table_id()) {
        Some(versions) if !versions.all.contains_key(&schema.id()) => {
            crate::types::value::check_same_key(&versions.current, schema)
                .map(|()| schema.table_id())
        }
        _ => Ok(schema.table_id()),
    }
}

/// Fails unless every record of `stored` converts to `wanted`.
pub(crate) fn check_readable(stored: &Schema, wanted: &Schema) -> Result<()> {
    if Conversion::new(stored, wanted)?.is_total() {
        return Ok(());
    }
    let problem = format!(
        "records stored as `{stored}` may hold a variant that `{wanted}` lacks; \
         convert the table with `Transaction::migrate`"
    );
    Err(Error::invalid(problem).in_table(wanted.table()))
}

pub(crate) fn unknown_schema() -> Error {
    Error::damaged("a record names a schema that its table lacks")
}

pub(crate) fn named<'a>(
    tables: &'a Tables,
    name: &str,
) -> crate::storage::error::Result<&'a Arc<Versions>> {
    let found = tables.get(&crate::types::schema::table_id(name));
    found.filter(|versions| versions.current.table() == name).ok_or_else(|| {
        let nearest = crate::storage::error::nearest(
            name,
            tables.values().map(|known| known.current.table()),
        );
        crate::storage::error::Error::NoSuchTable { name: name.into(), nearest }
    })
}
