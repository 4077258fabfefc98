//! Typed and untyped code agree on record bytes, keys and terms.

use fastrand::Rng;
use pipbag::schema::Schema;
use pipbag::value::{self, Value};
use pipbag::{AsKey, Key, Record};

use crate::sample::{Sample, sample};
use crate::support::{assert_round_trip, bytes, table, terms, untyped, written};

#[test]
fn random_records_come_back_with_the_same_bytes() {
    let rng = &mut Rng::with_seed(1);
    (0..300).for_each(|_| assert_round_trip(&sample(rng)));
}

#[test]
fn random_records_have_the_keys_and_terms_of_their_rust_values() {
    fn key<K: Key>(key: &K) -> Vec<u8> {
        let mut bytes = Vec::new();
        AsKey::<K>::write_key(key, &mut bytes);
        bytes
    }
    let (rng, schema) = (&mut Rng::with_seed(2), table::<Sample>());
    for _ in 0..500 {
        let typed = sample(rng);
        let (record, mut expected_key) = (bytes(&typed), Vec::new());
        Record::write_key(&typed, &mut expected_key);
        assert_eq!(written(|out| value::key_of(schema, &record, out)).unwrap(), expected_key);
        let parts = Value::from((&typed.text, typed.signed));
        assert_eq!(value::decode_key(schema, &expected_key).unwrap(), parts);

        let mut expected = vec![(0, key(&typed.nested)), (1, expected_key), (2, key(&typed.shape))];
        let folded = typed.tags.iter().map(|tag| tag.to_lowercase().replace('ß', "ss"));
        expected.extend(folded.map(|tag| (3, tag.into_bytes())));
        assert_eq!(terms(schema, schema, &record).unwrap(), expected);
    }
}

#[test]
fn a_schema_comes_back_from_its_bytes() {
    let schema = table::<Sample>();
    let read = Schema::from_bytes(schema.as_bytes()).unwrap();
    assert_eq!((read.types(), read.indexes()), (schema.types(), schema.indexes()));
}

#[test]
fn displayed_values_hold_no_control_characters() {
    let rng = &mut Rng::with_seed(3);
    for _ in 0..200 {
        let text = untyped(&sample(rng)).to_string();
        assert!(!text.contains(char::is_control), "{text:?}");
    }
    assert_eq!(Value::record([("a\n", "\u{1b}[2J")]).to_string(), r#"{a\n: "\u{1b}[2J"}"#);
    assert_eq!(format!("{:>8}|", Value::list([1, 2])), "  [1, 2]|");
}
