//! One version of one table.

use std::collections::HashSet;
use std::fmt;
use std::sync::Arc;

use sha2::{Digest, Sha256};

use super::projection::Projection;
use super::{Error, Field, IndexDef, MAX_MEMBERS, Name, Result, serial};
use super::{TypeBuilder, TypeGraph, TypeRef};

/// The id of the table with this name: the start of its SHA-256, and never zero.
pub(crate) fn table_id(table: &str) -> u32 {
    shorten(&Sha256::digest(table).into())
}

fn shorten(digest: &[u8; 32]) -> u32 {
    u32::from_be_bytes([digest[0], digest[1], digest[2], digest[3]]).max(1)
}

/// One version of one table: its name, record type, key and indexes. Cheap to clone.
///
/// It displays as the Rust definitions of its types. See the [module](super) for an example.
#[derive(Clone)]
pub struct Schema(Arc<Inner>);

struct Inner {
    table: Name,
    types: TypeGraph,
    key_fields: Vec<Name>,
    indexes: Vec<IndexDef>,
    is_shared: bool,
    key: Projection,
    key_is_text: bool,
    bytes: Vec<u8>,
    digest: [u8; 32],
    table_id: u32,
    id: u32,
}

impl Schema {
    /// Starts a schema whose records have the type `root`. Values that belong to no table have an
    /// empty name and no key, and may be of any type.
    pub fn builder(table: impl Into<Name>, types: TypeBuilder, root: TypeRef) -> SchemaBuilder {
        let (key, indexes) = Default::default();
        SchemaBuilder { table: table.into(), types, root, key, indexes, is_shared: false }
    }

    /// Reads what [`as_bytes`](Self::as_bytes) gave.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self> {
        let schema = serial::read_schema(bytes)?;
        if schema.as_bytes() != bytes {
            return Err(Error::damaged("the schema is not in canonical form"));
        }
        Ok(schema)
    }

    /// Checks the key and indexes against the types. An index keeps its id if it has one.
    pub(crate) fn assemble(
        table: Name,
        types: TypeGraph,
        key_fields: Vec<Name>,
        mut indexes: Vec<IndexDef>,
        is_shared: bool,
    ) -> Result<Self> {
        let key = bind(&types, &key_fields, &mut indexes).map_err(|e| e.in_table(&table))?;
        let bytes = serial::write_schema(&table, &types, &key_fields, &indexes, is_shared);
        let key_is_text = key.text_prefix(&types).is_some_and(|prefix| prefix.is_empty());
        let digest = Sha256::digest(&bytes).into();
        let (table_id, id) = (table_id(&table), shorten(&digest));
        let inner = Inner {
            table,
            types,
            key_fields,
            indexes,
            is_shared,
            key,
            key_is_text,
            bytes,
            digest,
            table_id,
            id,
        };
        Ok(Self(Arc::new(inner)))
    }

    /// The same table and key, with these types and indexes.
    pub(crate) fn revised(&self, types: TypeGraph, indexes: &[IndexDef]) -> Result<Self> {
        let indexes = indexes.iter().map(|index| index.over(index.fields.clone())).collect();
        Self::assemble(
            self.0.table.clone(),
            types,
            self.0.key_fields.clone(),
            indexes,
            self.is_shared(),
        )
    }

    /// The stored form.
    pub fn as_bytes(&self) -> &[u8] {
        &self.0.bytes
    }

    /// A hash of the stored form; never zero. It is short, so two schemas can have the same.
    #[inline]
    pub(crate) fn id(&self) -> u32 {
        self.0.id
    }

    /// A hash of the stored form that no other schema has.
    #[inline]
    pub(crate) fn digest(&self) -> &[u8; 32] {
        &self.0.digest
    }

    /// The table's name.
    pub fn table(&self) -> &str {
        &self.0.table
    }

    /// The table's id: the start of the SHA-256 of its name, and never zero.
    pub(crate) fn table_id(&self) -> u32 {
        self.0.table_id
    }

    /// The record type, at [`TypeGraph::ROOT`], and its parts.
    #[inline]
    pub fn types(&self) -> &TypeGraph {
        &self.0.types
    }

    /// The record's fields. For an enum, those of all variants, each name once.
    pub fn fields(&self) -> Vec<&Field> {
        let mut seen = HashSet::new();
        let fields = self.types()[TypeGraph::ROOT].field_lists().into_iter().flatten();
        fields.filter(|field| seen.insert(field.name())).collect()
    }

    /// The names of the fields that make up the key.
    pub fn key_fields(&self) -> &[Name] {
        &self.0.key_fields
    }

    /// Whether the key is text, and not an `Option` of it.
    pub fn key_is_text(&self) -> bool {
        self.0.key_is_text
    }

    pub(crate) fn key(&self) -> &Projection {
        &self.0.key
    }

    /// The indexes, ordered by name.
    pub fn indexes(&self) -> &[IndexDef] {
        &self.0.indexes
    }

    /// The index with this name.
    pub fn index(&self, name: &str) -> Option<&IndexDef> {
        self.indexes().iter().find(|index| index.name() == name)
    }

    /// Whether the table is [shared](SchemaBuilder::shared).
    pub fn is_shared(&self) -> bool {
        self.0.is_shared
    }

    /// Whether the schemas are equal but for their indexes.
    pub(crate) fn same_shape(&self, other: &Self) -> bool {
        let (a, b) = (&self.0, &other.0);
        Arc::ptr_eq(a, b)
            || (a.table == b.table && a.key_fields == b.key_fields && a.types == b.types)
    }

    /// Whether the two are one type of a program, as labelled by tables with different pasts. Their
    /// fields are then the same, whatever the labels say.
    pub(crate) fn is_relabelled(&self, other: &Self) -> bool {
        let (a, b) = (self.types(), other.types());
        (a.reuses_names() || b.reuses_names()) && a.is_alike(b)
    }

    /// Whether an index covers a field that some records lack, and that has no default.
    pub(crate) fn indexes_absent_field(&self) -> bool {
        let is_indexed = |name| self.indexes().iter().any(|index| index.fields.contains(name));
        let mut fields = self.types()[TypeGraph::ROOT].field_lists().into_iter().flatten();
        fields.any(|field| field.may_be_absent && is_indexed(&field.name))
    }
}

fn bind(types: &TypeGraph, key_fields: &[Name], indexes: &mut [IndexDef]) -> Result<Projection> {
    if indexes.len() > MAX_MEMBERS {
        return Err(Error::schema(format!("over {MAX_MEMBERS} indexes")));
    }
    indexes.sort_by(|a, b| a.name.cmp(&b.name));
    if let Some([index, _]) = indexes.array_windows().find(|[a, b]| a.name == b.name) {
        return Err(Error::schema(format!("two indexes are named {:?}", index.name)));
    }
    for index in indexes {
        index.bind(types)?;
        if index.id == 0 {
            index.id = index.compute_id(types)?.max(1);
        }
    }
    if key_fields.is_empty() {
        return Ok(Projection::default());
    }
    let key = Projection::new(types, key_fields, false)?;
    let mut fields = types[TypeGraph::ROOT].field_lists().into_iter().flatten();
    if key.positions.contains(&None)
        || fields.any(|field| field.may_be_absent && key_fields.contains(&field.name))
    {
        return Err(Error::schema(format!("every variant needs the key fields {key_fields:?}")));
    }
    Ok(key)
}

impl PartialEq for Schema {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        self.digest() == other.digest()
    }
}

impl Eq for Schema {}

impl fmt::Debug for Schema {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Schema")
            .field("table", &self.table())
            .field("types", &self.to_string())
            .field("key", &self.key_fields())
            .field("indexes", &self.indexes().iter().map(IndexDef::name).collect::<Vec<_>>())
            .finish()
    }
}

/// Adds a key and indexes to a record type. Made by [`Schema::builder`].
#[derive(Clone, Debug)]
#[must_use]
pub struct SchemaBuilder {
    table: Name,
    types: TypeBuilder,
    root: TypeRef,
    key: Vec<Name>,
    indexes: Vec<IndexDef>,
    is_shared: bool,
}

impl SchemaBuilder {
    /// Names the key's fields, most significant first. Every variant of an enum must have them.
    pub fn key(self, fields: impl IntoIterator<Item = impl Into<Name>>) -> Self {
        Self { key: fields.into_iter().map(Into::into).collect(), ..self }
    }

    /// Adds an index. Variants of an enum that lack one of its fields are left out of it.
    pub fn index(mut self, mut index: IndexDef) -> Self {
        index.id = 0;
        self.indexes.push(index);
        self
    }

    /// Marks a table whose records others rely on, such as contents under their hash. A merge,
    /// revert or rebase keeps every record that either side has, since the other side cannot know
    /// what needs it. A store of format 1 cannot hold such a table.
    pub fn shared(self) -> Self {
        Self { is_shared: true, ..self }
    }

    /// Checks and finishes the schema.
    pub fn build(self) -> Result<Schema> {
        let types = self.types.finish(self.root).map_err(|e| e.in_table(&self.table))?;
        Schema::assemble(self.table, types, self.key, self.indexes, self.is_shared)
    }
}
