//! Takes the input as two schemas and three records.

use std::hint::black_box;

use pipbag::schema::Schema;
use pipbag::value::{self, Conversion, Indexer, Merged, Scratch, Side, Stored, Value};
use pipbag::{Record, codec};

use crate::parts;
use crate::types::{self, Assorted, Book, Family, LaterBook};

pub fn check(input: &[u8]) {
    let mut parts = parts::split(input);
    let [old_schema, old, edited, new_schema, new] = [(); 5].map(|()| parts.next().unwrap_or(&[]));

    typed::<Book>(old);
    typed::<LaterBook>(old);
    typed::<Assorted>(old);
    typed::<Family>(old);

    let Some(old_schema) = schema(old_schema) else { return };
    untyped((&old_schema, old));
    let Some(new_schema) = schema(new_schema) else { return };
    convert((&old_schema, old), &new_schema);
    combine((&old_schema, old), (&old_schema, edited), (&new_schema, new));
}

fn schema(bytes: &[u8]) -> Option<Schema> {
    let schema = Schema::from_bytes(bytes).map_err(|error| error.to_string()).ok()?;
    black_box(schema.to_string());
    assert_eq!(Schema::from_bytes(schema.as_bytes()).unwrap(), schema);
    Some(schema)
}

/// Whatever a Rust type accepts, its schema accepts too, and both write it the same way.
fn typed<T: Record>(bytes: &[u8]) {
    black_box(codec::decode_key::<T::Key>(bytes).is_ok());
    let Ok(record) = codec::decode::<T>(bytes) else { return };
    let schema = T::schema().unwrap();
    value::decode(schema, bytes).unwrap();

    let written = encode(&record);
    assert_eq!(rewrite((schema, &written)), written);
    let (mut typed_key, mut key) = (Vec::new(), Vec::new());
    record.write_key(&mut typed_key);
    value::key_of(schema, &written, &mut key).unwrap();
    assert_eq!(typed_key, key);
}

fn untyped((schema, bytes): Stored<'_>) {
    // Keys and terms come from files too.
    black_box(value::decode_key(schema, bytes).is_ok());
    for index in schema.indexes() {
        black_box(value::decode_term(schema, index, bytes).is_ok());
    }
    let mut key = Vec::new();
    let has_key = value::key_of(schema, bytes, &mut key).is_ok();
    let terms = terms((schema, bytes), schema);

    let Ok(record) = value::decode(schema, bytes) else { return };
    black_box(record.to_string());
    let mut written = Vec::new();
    match value::encode(schema, &record, &mut written) {
        Ok(()) => assert_eq!(rewrite((schema, &written)), written),
        // Readers leave the keys of a map unchecked, and that is all that a writer may object to.
        Err(error) => assert!(error.to_string().contains("the same key twice"), "{error}"),
    }
    black_box(value::encode(schema, &Value::from_json(&record.to_json()), &mut Vec::new()).is_ok());

    if has_key {
        let mut again = Vec::new();
        value::encode_key(schema, &value::decode_key(schema, &key).unwrap(), &mut again).unwrap();
        assert_eq!(again, key);
    }
    for (index, term) in terms {
        value::decode_term(schema, &schema.indexes()[index], &term).unwrap();
    }
}

fn terms((schema, bytes): Stored<'_>, table: &Schema) -> Vec<(usize, Vec<u8>)> {
    let mut terms = Vec::new();
    let emit = |index, term: &[u8]| terms.push((index, term.to_vec()));
    let outcome = Indexer::new(schema, table)
        .and_then(|indexer| indexer.terms(bytes, &mut Scratch::default(), emit));
    if outcome.is_ok() { terms } else { Vec::new() }
}

fn convert(old: Stored<'_>, to: &Schema) {
    terms(old, to);
    let Ok(conversion) = Conversion::new(old.0, to) else { return };
    let mut converted = Vec::new();
    if conversion.apply(old.1, &mut converted).is_ok() && is_valid(old) {
        value::decode(to, &converted).unwrap();
    }
}

/// Valid records never combine into an invalid one, and a merge does not depend on its direction.
fn combine(base: Stored<'_>, ours: Stored<'_>, theirs: Stored<'_>) {
    let valid = [base, ours, theirs].into_iter().all(is_valid);
    black_box(value::diff(base, ours).is_ok());
    black_box(value::diff(base, theirs).is_ok());
    assert_eq!(
        value::merge_schemas(None, ours.0, theirs.0).ok(),
        value::merge_schemas(None, theirs.0, ours.0).ok()
    );
    if let (Ok((schema, bytes)), true) = (value::carry_over(ours, theirs), valid) {
        value::decode(&schema, &bytes).unwrap();
    }
    let merge = |ours, theirs, prefer| match value::merge(base, ours, theirs, prefer) {
        Ok(Merged::Record(schema, bytes)) if valid => Some((schema, bytes)),
        _ => None,
    };
    for (prefer, mirrored) in [(None, None), (Some(Side::Ours), Some(Side::Theirs))] {
        let merged = merge(ours, theirs, prefer);
        assert_eq!(merged, merge(theirs, ours, mirrored));
        if let Some((schema, bytes)) = merged {
            value::decode(&schema, &bytes).unwrap();
        }
    }
}

fn is_valid((schema, bytes): Stored<'_>) -> bool {
    value::decode(schema, bytes).is_ok()
}

fn encode(record: &impl Record) -> Vec<u8> {
    let mut bytes = Vec::new();
    codec::encode(record, &mut bytes).unwrap();
    bytes
}

fn rewrite((schema, bytes): Stored<'_>) -> Vec<u8> {
    let mut written = Vec::new();
    value::encode(schema, &value::decode(schema, bytes).unwrap(), &mut written).unwrap();
    written
}

pub fn seeds() -> Vec<Vec<u8>> {
    fn seed<Old: Record, New: Record>(old: Old, edited: Old, new: New) -> Vec<u8> {
        let [old_schema, new_schema] =
            [Old::schema(), New::schema()].map(|s| s.unwrap().as_bytes());
        parts::join(&[old_schema, &encode(&old), &encode(&edited), new_schema, &encode(&new)])
    }
    let (book, later) = (types::book, types::later_book);
    vec![
        seed(book(0), Book { year: 2000, ..book(0) }, Book { shelf: None, ..book(0) }),
        seed(book(1), Book { year: 2000, ..book(1) }, later(1)),
        seed(later(0), later(2), book(0)),
        seed(types::assorted(), types::assorted(), types::assorted()),
        seed(types::family(), types::family(), types::family()),
    ]
}
