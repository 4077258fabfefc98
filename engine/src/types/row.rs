//! A record without its Rust type.

use std::fmt;
use std::sync::Arc;

use crate::types::codec::{self, Record};
use crate::types::schema::{Result, Schema};
use crate::types::value::{self, Conversion, Lineage, Stored, Value};

/// A record read without its Rust type. Cheap to clone, and decoded only on request.
#[derive(Clone, PartialEq, Eq)]
pub struct Row {
    schema: Schema,
    key: Arc<[u8]>,
    bytes: Arc<[u8]>,
    origin: Origin,
}

/// The versions of the table that a row was read from, which say what a program's names mean.
#[derive(Clone)]
struct Origin(Option<Arc<Lineage>>);

impl Row {
    pub(crate) fn new(schema: Schema, key: &[u8], bytes: &[u8]) -> Self {
        Self { schema, key: key.into(), bytes: bytes.into(), origin: Origin(None) }
    }

    /// The same record as part of another state's table, if that has its version.
    pub(crate) fn within(mut self, lineage: &Arc<Lineage>) -> Self {
        if lineage.versions().contains(&self.schema) {
            self.origin.0 = Some(Arc::clone(lineage));
        }
        self
    }

    pub(crate) fn lineage(&self) -> Option<&Arc<Lineage>> {
        self.origin.0.as_ref()
    }

    pub(crate) fn encode<T: Record>(record: &T) -> Result<Self> {
        let (mut key, mut bytes) = (Vec::new(), Vec::new());
        record.write_key(&mut key);
        codec::encode(record, &mut bytes)?;
        Ok(Self::new(T::schema()?.clone(), &key, &bytes))
    }

    /// The name of the table.
    pub fn table(&self) -> &str {
        self.schema.table()
    }

    /// The version of the table that the record is in.
    pub fn schema(&self) -> &Schema {
        &self.schema
    }

    /// Decodes the key.
    pub fn key(&self) -> Result<Value> {
        value::decode_key(&self.schema, &self.key)
    }

    /// Decodes the whole record.
    pub fn value(&self) -> Result<Value> {
        value::decode(&self.schema, &self.bytes)
    }

    /// Decodes the record as a Rust type, which may be another version of the table.
    pub fn decode<T: Record>(&self) -> Result<T> {
        let wanted = T::schema()?;
        if wanted.same_shape(&self.schema) {
            return codec::decode(&self.bytes);
        }
        let mut converted = Vec::new();
        self.conversion_to(wanted)?.apply(&self.bytes, &mut converted)?;
        codec::decode(&converted)
    }

    /// How this version of the table becomes a program's.
    pub(crate) fn conversion_to(&self, program: &Schema) -> Result<Conversion> {
        let bound = match &self.origin.0 {
            Some(lineage) => lineage.bind(program)?,
            None => Lineage::new(&self.schema, []).bind(program)?,
        };
        Conversion::new(&self.schema, &bound)
    }

    pub(crate) fn key_bytes(&self) -> &[u8] {
        &self.key
    }

    pub(crate) fn stored(&self) -> Stored<'_> {
        (&self.schema, &self.bytes)
    }
}

/// Rows are equal wherever they were read.
impl PartialEq for Origin {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl Eq for Origin {}

impl fmt::Debug for Row {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.value() {
            Ok(value) => write!(f, "Row({value})"),
            Err(error) => write!(f, "Row(<{error}>)"),
        }
    }
}
