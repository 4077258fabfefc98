//! What the derives' output calls. Not a stable interface.

use std::any::TypeId;
use std::collections::BTreeMap;
use std::sync::OnceLock;

use parking_lot::RwLock;

pub use super::bag::Shape;
pub use super::keys::SOME;
use super::{AsKey, Bag, Codec, Key, TextKey, encode};
use crate::types::schema::Variant;
use crate::types::schema::{
    Error, Field, Result, Schema, SchemaBuilder, Type, TypeBuilder, TypeRef,
};

/// Describes `T` once, even if it contains itself.
pub fn define<T>(
    types: &mut TypeBuilder,
    describe: impl FnOnce(&mut TypeBuilder) -> Result<TypeRef>,
) -> Result<TypeRef> {
    types.define(typeid::of::<T>(), describe)
}

/// Describes a struct.
pub fn add_struct(types: &mut TypeBuilder, name: &str, fields: Vec<Field>) -> Result<TypeRef> {
    Ok(types.add(Type::Struct { name: name.into(), fields }))
}

/// Describes an enum.
pub fn add_enum(types: &mut TypeBuilder, name: &str, variants: Vec<Variant>) -> Result<TypeRef> {
    Ok(types.add(Type::Enum { name: name.into(), variants }))
}

/// Starts the schema of a table of `T`.
pub fn table_of<T: Bag>(table: &str) -> Result<SchemaBuilder> {
    let mut types = TypeBuilder::new();
    let root = T::describe(&mut types).map_err(|error| error.in_table(table))?;
    Ok(Schema::builder(table, types, root))
}

/// Describes a field.
pub fn field(name: &str, aliases: &[&str], ty: Result<TypeRef>) -> Result<Field> {
    let field = Field::new(name, in_field(name, ty)?);
    Ok(aliases.iter().fold(field, |field, &alias| field.alias(alias)))
}

/// Gives a field its default.
pub fn with_default<T: Bag>(field: Field, default: &T) -> Result<Field> {
    let mut bytes = Vec::new();
    in_field(field.name(), encode(default, &mut bytes))?;
    Ok(field.default(bytes))
}

/// Names a field in an error.
#[inline(always)]
pub fn in_field<T>(name: &str, result: Result<T>) -> Result<T> {
    result.map_err(|error| error.in_field(name))
}

/// Writes the key bytes of a field.
#[inline]
pub fn write_key<K: Key>(value: &K, out: &mut Vec<u8>, last: bool) {
    value.write_part(out, last);
}

/// Writes the key bytes of a field that has a codec. A value that the codec refuses has none; it
/// cannot be stored either.
pub fn write_key_with<C: Codec<T, Stored: Key>, T>(value: &T, out: &mut Vec<u8>, last: bool) {
    if let Ok(stored) = C::store(value) {
        stored.write_part(out, last);
    }
}

/// The error for bytes that name no variant.
pub fn unknown_variant() -> Error {
    Error::damaged("unknown variant")
}

/// The item type of a field with an `each` index.
#[diagnostic::on_unimplemented(
    message = "`each` needs a collection, not `{Self}`",
    note = "write `#[record(index)]` to index the field as a whole"
)]
pub trait Collection {
    /// An item, or the key of a map.
    type Item;
}

/// Fails to compile unless `K` can be indexed.
pub fn indexable<K: Key>() {}

/// Fails to compile unless `K` has a case to ignore.
pub fn foldable<K: TextKey>() {}

/// Holds the schema of a record type without parameters.
pub type SchemaCell = OnceLock<Result<Schema>>;

/// Builds a schema on first use.
#[inline]
pub fn schema_in(
    cell: &'static SchemaCell,
    build: fn() -> Result<Schema>,
) -> Result<&'static Schema> {
    cell.get_or_init(build).as_ref().map_err(Error::clone)
}

/// The cell of a generic record type, whose instances would share a `static`.
pub fn schema_cell_of<T: 'static>() -> &'static SchemaCell {
    static CELLS: RwLock<BTreeMap<TypeId, &'static SchemaCell>> = RwLock::new(BTreeMap::new());
    let known = CELLS.read().get(&TypeId::of::<T>()).copied();
    known.unwrap_or_else(|| {
        CELLS.write().entry(TypeId::of::<T>()).or_insert_with(|| Box::leak(Box::default()))
    })
}
