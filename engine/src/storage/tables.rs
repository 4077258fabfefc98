//! The schemas of one state's tables.

use std::collections::BTreeMap;
use std::sync::Arc;

use foldhash::HashMap;
use parking_lot::RwLock;

use crate::types::schema::{Error, Result, Schema};
use crate::types::value::{self, Conversion, Lineage};

/// Every table of a state, by id.
pub(crate) type Tables = BTreeMap<u32, Arc<Versions>>;

/// The schemas that one table's rows were written under. Each converts to the current one.
#[derive(Debug)]
pub(crate) struct Versions {
    pub current: Schema,
    pub all: BTreeMap<u32, Schema>,
    pub lineage: Arc<Lineage>,
    conversions: RwLock<HashMap<Route, Arc<Conversion>>>,
}

/// The id of a version, and the digest of a schema that reads it.
type Route = (u32, [u8; 32]);

impl Versions {
    pub fn new(current: Schema, others: impl IntoIterator<Item = Schema>) -> Self {
        let all = others.into_iter().chain([current.clone()]);
        let all: BTreeMap<_, _> = all.map(|schema| (schema.id(), schema)).collect();
        let lineage = Lineage::new(&current, all.values()).into();
        Self { current, all, lineage, conversions: RwLock::default() }
    }

    /// Whether this is one of the versions, and does not just have the id of one.
    #[inline]
    pub fn holds(&self, schema: &Schema) -> bool {
        self.current == *schema || self.all.get(&schema.id()) == Some(schema)
    }

    /// The version that is this schema, or else the one that stands for it.
    pub fn stored_as(&self, schema: &Schema) -> Result<Option<Schema>> {
        let stored = if self.holds(schema) { schema.clone() } else { self.lineage.bind(schema)? };
        Ok(self.holds(&stored).then_some(stored))
    }

    /// Fails if `schema` cannot join these, since ids are short hashes and one is taken.
    pub fn check_ids(&self, schema: &Schema) -> Result<()> {
        let other = self.current.table();
        let problem = if other != schema.table() {
            format!("its name has the same hash as that of the table {other:?}; rename one of them")
        } else if self.all.get(&schema.id()).is_some_and(|known| known != schema) {
            "two versions of its type have the same hash; give one another name with \
             `#[bag(rename)]`"
                .into()
        } else {
            return Ok(());
        };
        Err(Error::invalid(problem).in_table(schema.table()))
    }

    /// Fails if a program's keys would find the wrong records.
    #[inline]
    pub fn check_key(&self, program: &Schema) -> Result<()> {
        if self.holds(program) {
            return Ok(());
        }
        value::check_same_key(&self.current, &self.lineage.bind(program)?)
    }

    pub fn get(&self, id: u32) -> Result<&Schema> {
        self.all.get(&id).ok_or_else(|| unknown_schema().in_table(self.current.table()))
    }

    /// From a version to a program's schema, or to another version.
    pub fn conversion(&self, from: u32, to: &Schema) -> Result<Arc<Conversion>> {
        let route = (from, *to.digest());
        if let Some(known) = self.conversions.read().get(&route) {
            return Ok(Arc::clone(known));
        }
        let conversion = Arc::new(Conversion::new(self.get(from)?, &self.lineage.bind(to)?)?);
        self.conversions.write().insert(route, Arc::clone(&conversion));
        Ok(conversion)
    }

    /// Fails unless `schema` can read whatever the table may hold.
    pub fn check_readable_by(&self, schema: &Schema) -> Result<()> {
        self.all.values().try_for_each(|version| check_readable(version, schema))
    }
}

/// The table of `schema`, and not another whose name has the same hash.
#[inline]
pub(crate) fn find<'a>(tables: &'a Tables, schema: &Schema) -> Option<&'a Arc<Versions>> {
    let is_it = |current: &Schema| current == schema || current.table() == schema.table();
    tables.get(&schema.table_id()).filter(|versions| is_it(&versions.current))
}

/// The id of the table of `schema` if it exists, unless it is stored under another key.
#[inline]
pub(crate) fn id_for(tables: &Tables, schema: &Schema) -> Result<Option<u32>> {
    let checked = |versions: &Arc<Versions>| versions.check_key(schema).map(|()| schema.table_id());
    find(tables, schema).map(checked).transpose()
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
