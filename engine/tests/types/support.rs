//! Shorthand for going between Rust types, bytes and values.

use pipbag::schema::{Field, IndexDef, Result, Schema, Type, TypeBuilder};
use pipbag::value::{self, Conversion, Indexer, Scratch, Value};
use pipbag::{Bag, Record, codec};

/// A schema without a table or key.
pub fn schema_of<T: Bag>() -> Schema {
    let mut types = TypeBuilder::new();
    let root = T::describe(&mut types).unwrap();
    Schema::builder("", types, root).build().unwrap()
}

/// A table whose only field, `key`, is also indexed. Its records have the bytes of a `K`.
pub fn keyed_by<K: Bag>() -> Schema {
    let mut types = TypeBuilder::new();
    let fields = vec![Field::new("key", K::describe(&mut types).unwrap())];
    let root = types.add(Type::Struct { name: "Keyed".into(), fields });
    let table = Schema::builder("keyed", types, root).key(["key"]);
    table.index(IndexDef::new("key", ["key"])).build().unwrap()
}

pub fn table<T: Record>() -> &'static Schema {
    T::schema().unwrap()
}

pub fn written(write: impl FnOnce(&mut Vec<u8>) -> Result<()>) -> Result<Vec<u8>> {
    let mut out = Vec::new();
    write(&mut out).map(|()| out)
}

pub fn bytes<T: Bag>(typed: &T) -> Vec<u8> {
    written(|out| codec::encode(typed, out)).unwrap()
}

pub fn untyped<T: Bag>(typed: &T) -> Value {
    value::decode(&schema_of::<T>(), &bytes(typed)).unwrap()
}

pub fn typed<T: Bag>(value: impl Into<Value>) -> Result<T> {
    codec::decode(&written(|out| value::encode(&schema_of::<T>(), &value.into(), out))?)
}

/// Reads a stored record as a `T`, and checks that the conversion gave the bytes that a `T` has.
pub fn read_as<T: Bag>(to: &Schema, (from, record): (&Schema, &[u8])) -> Result<T> {
    let converted = written(|out| Conversion::new(from, to)?.apply(record, out))?;
    let typed = codec::decode(&converted)?;
    assert_eq!(converted, bytes(&typed));
    Ok(typed)
}

pub fn convert<A: Bag, B: Bag>(old: &A) -> Result<B> {
    read_as(&schema_of::<B>(), (&schema_of::<A>(), &bytes(old)))
}

pub fn terms(stored: &Schema, table: &Schema, record: &[u8]) -> Result<Vec<(usize, Vec<u8>)>> {
    let mut terms = Vec::new();
    let emit = |index, term: &[u8]| terms.push((index, term.to_vec()));
    Indexer::new(stored, table)?.terms(record, &mut Scratch::default(), emit)?;
    Ok(terms)
}

/// Checks that the untyped form of a value, and its JSON, give the typed bytes again.
pub fn assert_round_trip<T: Bag>(typed: &T) {
    let (schema, value, record) = (schema_of::<T>(), untyped(typed), bytes(typed));
    let encode = |value: &Value| written(|out| value::encode(&schema, value, out));
    assert!(encode(&value).as_ref() == Ok(&record), "{value:.500}: {:?}", encode(&value).err());
    #[cfg(feature = "json")]
    {
        let text = value.to_json().to_string();
        let loose = Value::from_json(&serde_json::from_str(&text).unwrap());
        assert!(encode(&loose) == Ok(record), "{text:.500}: {:?}", encode(&loose).err());
    }
}
