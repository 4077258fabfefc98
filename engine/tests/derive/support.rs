use std::fmt::Debug;

use pipbag::schema::{Field, Schema, Type, TypeBuilder};
use pipbag::{AsKey, Bag, Key, bag, codec, value};

pub fn bytes_of<T: Bag>(value: &T) -> Vec<u8> {
    let mut bytes = Vec::new();
    codec::encode(value, &mut bytes).unwrap();
    bytes
}

pub fn key_of<K>(key: impl AsKey<K>) -> Vec<u8> {
    let mut bytes = Vec::new();
    key.write_key(&mut bytes);
    bytes
}

pub fn schema_of<T: Bag>() -> Schema {
    let mut types = TypeBuilder::new();
    let root = T::describe(&mut types).unwrap();
    Schema::builder("", types, root).build().unwrap()
}

/// The value as read back from record bytes and from a file. The untyped codec must agree on the
/// bytes.
#[track_caller]
pub fn copies<T: Bag>(value: &T) -> [T; 2] {
    let (schema, bytes) = (schema_of::<T>(), bytes_of(value));
    let mut untyped = Vec::new();
    value::encode(&schema, &value::decode(&schema, &bytes).unwrap(), &mut untyped).unwrap();
    assert_eq!(untyped, bytes, "the untyped codec differs on {schema}");
    [codec::decode(&bytes).unwrap(), bag::from_slice(&bag::to_vec(value).unwrap()).unwrap()]
}

/// Checks that a value comes back in both forms, and that no cut of its bytes passes for it.
#[track_caller]
pub fn round_trip<T: Bag + PartialEq + Debug>(value: T) {
    for copy in copies(&value) {
        assert_eq!(copy, value);
    }
    let bytes = bytes_of(&value);
    for len in 0..bytes.len() {
        assert!(codec::decode::<T>(&bytes[..len]).is_err(), "{value:?} cut to {len} bytes");
    }
}

/// Checks that keys sort as listed, alone and before another part, and that they come back.
#[track_caller]
pub fn ascending<K: Key + Clone + Debug>(keys: impl IntoIterator<Item = K>) {
    let keys: Vec<K> = keys.into_iter().collect();
    let pairs = keys.iter().flat_map(|key| [(key.clone(), i64::MIN), (key.clone(), i64::MAX)]);
    ascending_alone(&pairs.collect::<Vec<_>>());
    ascending_alone(&keys);
}

#[track_caller]
fn ascending_alone<K: Key + Debug>(keys: &[K]) {
    for [low, high] in keys.array_windows() {
        assert!(key_of::<K>(low) < key_of::<K>(high), "{low:?} should sort before {high:?}");
    }
    let mut types = TypeBuilder::new();
    let fields = vec![Field::new("key", K::describe(&mut types).unwrap())];
    let root = types.add(Type::Struct { name: "Row".into(), fields });
    let schema = Schema::builder("rows", types, root).key(["key"]).build().unwrap();
    for key in keys {
        let (bytes, mut untyped) = (key_of::<K>(key), Vec::new());
        assert_eq!(bytes_of(&codec::decode_key::<K>(&bytes).unwrap()), bytes_of(key), "{key:?}");
        value::key_of(&schema, &bytes_of(key), &mut untyped).unwrap();
        assert_eq!(untyped, bytes, "the untyped codec differs on {key:?}");
    }
}

#[track_caller]
pub fn refusal<T: Bag>(value: &T) -> String {
    let mut bytes = vec![7];
    let error = codec::encode(value, &mut bytes).unwrap_err();
    assert_eq!(bytes, [7]);
    error.to_string()
}
