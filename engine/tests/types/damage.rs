//! Damaged records and hostile schemas give errors, never a panic, a hang or a full stack.

use fastrand::Rng;
use pipbag::Bag;
use pipbag::schema::{ErrorKind, Field, IndexDef, MAX_DEPTH, Schema, Type, TypeBuilder, TypeRef};
use pipbag::value::{self, Conversion, Value};

use crate::sample::{Sample, sample};
use crate::support::{assert_round_trip, bytes, schema_of, table, terms, written};

/// Does all that can be done with a record. Whatever decodes must also encode, to the same value.
fn exercise(schema: &Schema, record: &[u8], sound: (&Schema, &[u8])) -> bool {
    let stored = (schema, record);
    _ = written(|out| value::key_of(schema, record, out))
        .map(|key| value::decode_key(schema, &key));
    _ = value::decode_key(schema, record);
    for (index, term) in terms(schema, schema, record).unwrap_or_default() {
        _ = value::decode_term(schema, &schema.indexes()[index], &term);
    }
    _ = terms(schema, sound.0, record);
    _ = written(|out| Conversion::new(schema, sound.0)?.apply(record, out));
    _ = value::diff(stored, sound);
    _ = value::merge(sound, stored, sound, None);
    let Ok(value) = value::decode(schema, record) else { return false };
    if let Err(error) = written(|out| value::encode(schema, &value, out)) {
        assert_eq!(error.kind(), &ErrorKind::Invalid("a map has the same key twice".into()));
    }
    true
}

fn damage(rng: &mut Rng, bytes: &[u8]) -> Vec<u8> {
    let (mut bytes, at) = (bytes.to_vec(), rng.usize(..bytes.len()));
    match rng.u8(..4) {
        0 => bytes[at] ^= 1 << rng.u8(..8),
        1 => bytes[at] = rng.u8(..4),
        2 => bytes[at] = 0xff,
        _ => _ = bytes.remove(at),
    }
    bytes
}

#[test]
fn damaged_records() {
    let (rng, schema) = (&mut Rng::with_seed(6), table::<Sample>());
    let mut readable = 0;
    for _ in 0..400 {
        let record = bytes(&sample(rng));
        readable += usize::from(exercise(schema, &damage(rng, &record), (schema, &record)));
    }
    assert!((40..360).contains(&readable), "{readable}");
}

#[test]
fn every_cut_and_any_extra_byte_is_noticed() {
    let (schema, record) = (table::<Sample>(), bytes(&sample(&mut Rng::with_seed(7))));
    assert!((0..record.len()).all(|len| value::decode(schema, &record[..len]).is_err()));
    assert!(value::decode(schema, &[&record[..], &[0]].concat()).is_err());
    let stored = schema.as_bytes();
    assert!((0..stored.len()).all(|len| Schema::from_bytes(&stored[..len]).is_err()));
}

#[test]
fn damaged_schemas() {
    let (rng, sound) = (&mut Rng::with_seed(8), table::<Sample>());
    let mut accepted = 0;
    for _ in 0..200 {
        let Ok(schema) = Schema::from_bytes(&damage(rng, sound.as_bytes())) else { continue };
        accepted += 1;
        let record = bytes(&sample(rng));
        exercise(&schema, &record, (sound, &record));
        _ = value::carry_over((sound, &record), (&schema, &record));
        _ = value::merge_schemas(None, &schema, sound);
        assert!(!schema.to_string().is_empty());
    }
    assert!(accepted > 20, "{accepted}");
}

/// A table whose indexed field has a type that contains itself.
fn endless(wrap: impl Fn(TypeRef) -> Type) -> pipbag::schema::Result<Schema> {
    let mut types = TypeBuilder::new();
    let itself = types.reserve();
    let ty = types.add(wrap(itself));
    types.resolve(itself, ty);
    let root = types.add(Type::Struct { name: "Root".into(), fields: vec![Field::new("x", ty)] });
    Schema::builder("t", types, root).key(["x"]).index(IndexDef::new("x", ["x"])).build()
}

#[test]
fn types_that_never_end() {
    let newtype = |ty| Type::Struct { name: "Loop".into(), fields: vec![Field::new("0", ty)] };
    let wraps: [&dyn Fn(TypeRef) -> Type; 5] = [
        &Type::Option,
        &Type::List,
        &|ty| Type::Tuple(vec![ty, ty]),
        &|ty| Type::Array(ty, usize::MAX),
        &newtype,
    ];
    let record = vec![1; 100_000];
    for wrap in wraps {
        let schema = endless(wrap).unwrap();
        assert_eq!(value::decode(&schema, &record).unwrap_err().kind(), &ErrorKind::TooDeep);
        assert!(!exercise(&schema, &record, (&schema, &record)));
        let loose = Value::record([("x", 1)]);
        assert!(written(|out| value::encode(&schema, &loose, out)).is_err());
    }
    assert!(endless(Type::Shared).is_err());
}

#[test]
fn the_deepest_values_fit_on_the_stack() {
    let schema = endless(Type::List).unwrap();
    let nest = |innermost: &[u8]| [&[1; 765][..], innermost].concat();
    let (record, other) = (nest(&[1, 0]), nest(&[0]));
    assert!(exercise(&schema, &record, (&schema, &other)));
    assert!(value::carry_over((&schema, &record), (&schema, &other)).is_ok());
    let value = value::decode(&schema, &record).unwrap();
    assert!(value.clone() == value && value.to_string().len() > 1500);
    #[cfg(feature = "json")]
    assert!(value.to_json().is_object());
}

#[test]
fn typed_and_untyped_code_have_the_same_limit_on_depth() {
    #[derive(Bag)]
    struct Nest {
        inner: Option<Box<Nest>>,
    }
    let record = |depth: usize| [vec![1; depth - 1], vec![0]].concat();
    let schema = schema_of::<Nest>();
    let deepest = value::decode(&schema, &record(MAX_DEPTH)).unwrap();
    assert_eq!(written(|out| value::encode(&schema, &deepest, out)), Ok(record(MAX_DEPTH)));
    assert!(pipbag::codec::decode::<Nest>(&record(MAX_DEPTH)).is_ok());
    assert!(pipbag::codec::decode::<Nest>(&record(MAX_DEPTH + 1)).is_err());
    assert!(value::decode(&schema, &record(MAX_DEPTH + 1)).is_err());
    assert_round_trip(&pipbag::codec::decode::<Nest>(&record(100)).unwrap());
}

#[test]
fn a_count_is_checked_before_it_is_believed() {
    let huge = [0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 0x7f];
    for schema in [schema_of::<Vec<()>>(), schema_of::<String>(), schema_of::<Vec<u8>>()] {
        assert!(matches!(value::decode(&schema, &huge).unwrap_err().kind(), ErrorKind::Damaged(_)));
    }
}

#[test]
fn defaults_cannot_blow_a_record_up() {
    #[derive(Bag)]
    struct Empty {}
    #[derive(Bag)]
    struct Padded {
        #[bag(default = megabyte)]
        padding: Vec<u8>,
    }
    fn megabyte() -> Vec<u8> {
        vec![0; 1 << 20]
    }
    let conversion = Conversion::new(&schema_of::<Vec<Empty>>(), &schema_of::<Vec<Padded>>());
    let record = bytes(&vec![(); 100_000]);
    let error = written(|out| conversion?.apply(&record, out)).unwrap_err();
    assert!(error.to_string().contains("over 256 MiB"), "{error}");
}
