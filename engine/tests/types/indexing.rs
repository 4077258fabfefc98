//! The terms of records, whatever version they were written under.

use std::collections::BTreeMap;

use pipbag::value::{self, Value};
use pipbag::{Bag, Record};

use crate::support::{bytes, table, terms, written};

/// The terms that a `T`'s indexes have for a record, as `index=value`.
fn shown<T: Record, S: Record>(record: &S) -> Vec<String> {
    let schema = table::<T>();
    let show = |(position, term): (usize, Vec<u8>)| {
        let index = &schema.indexes()[position];
        let value = value::decode_term(schema, index, &term).unwrap();
        assert_eq!(written(|out| value::encode_term(schema, index, &value, out)), Ok(term));
        format!("{}={value}", index.name())
    };
    terms(table::<S>(), schema, &bytes(record)).unwrap().into_iter().map(show).collect()
}

#[test]
fn each_item_of_any_collection_is_a_term() {
    #[derive(Bag, Record)]
    struct Item {
        #[record(key)]
        id: u8,
        #[record(index(each))]
        bytes: Vec<u8>,
        #[record(index(each))]
        map: BTreeMap<String, Vec<u32>>,
        #[record(index(each))]
        maybe: Option<Vec<i8>>,
    }
    let map = BTreeMap::from([("a".into(), vec![1, 2]), ("b".into(), vec![])]);
    let item = Item { id: 0, bytes: vec![255], map, maybe: Some(vec![-1]) };
    assert_eq!(shown::<Item, _>(&item), ["bytes=255", r#"map="a""#, r#"map="b""#, "maybe=-1"]);
    let empty = Item { id: 0, bytes: vec![], map: BTreeMap::new(), maybe: None };
    assert!(shown::<Item, _>(&empty).is_empty());
}

#[test]
fn case_is_folded_in_every_script_and_every_part() {
    #[derive(Bag, Record)]
    #[record(index(name = "both", fields(street, city), case_insensitive))]
    struct Place {
        #[record(key)]
        street: String,
        city: Option<String>,
    }
    let place = Place { street: "Straße".into(), city: Some("ΒΌΛΟΣ".into()) };
    assert_eq!(shown::<Place, _>(&place), [r#"both=["strasse", "βόλοσ"]"#]);

    let (schema, operand) = (table::<Place>(), Value::from(("STRASSE", "Βόλος")));
    let term = written(|out| value::encode_term(schema, &schema.indexes()[0], &operand, out));
    assert_eq!(terms(schema, schema, &bytes(&place)).unwrap(), [(0, term.unwrap())]);
}

#[test]
fn a_variant_without_the_field_is_left_out() {
    #[derive(Bag, Record)]
    enum Event {
        Start {
            #[record(key)]
            id: u32,
        },
        Note {
            #[record(index)]
            text: String,
            #[record(key)]
            id: u32,
        },
    }
    assert_eq!(shown::<Event, _>(&Event::Note { text: "x".into(), id: 1 }), [r#"text="x""#]);
    assert!(shown::<Event, _>(&Event::Start { id: 1 }).is_empty());
}

#[derive(Bag)]
enum Two {
    Red,
    Green,
}

#[derive(Bag)]
enum Three {
    Red,
    Green,
    Blue,
}

#[derive(Bag, Record)]
struct Old {
    #[record(key)]
    id: u32,
    #[record(index)]
    colour: Two,
    #[record(index)]
    size: u16,
}

#[derive(Bag, Record)]
struct New {
    #[record(index)]
    #[bag(default)]
    level: i8,
    #[record(index)]
    size: u16,
    #[record(index)]
    colour: Three,
    #[record(key)]
    id: u32,
}

#[test]
fn old_records_get_the_terms_of_the_current_type() {
    let old = Old { id: 1, colour: Two::Green, size: 3 };
    assert_eq!(shown::<New, _>(&old), ["colour=Green", "level=0", "size=3"]);
}

#[test]
fn an_unknown_variant_affects_only_its_own_index() {
    let new = |colour| New { level: 1, size: 3, colour, id: 1 };
    assert_eq!(shown::<Old, _>(&new(Three::Red)), ["colour=Red", "size=3"]);
    assert_eq!(shown::<Old, _>(&new(Three::Blue)), ["size=3"]);
}

#[test]
fn an_index_keeps_its_id_while_its_terms_keep_their_meaning() {
    let id = |schema: &pipbag::schema::Schema, name| schema.index(name).unwrap().id();
    assert_eq!(id(table::<Old>(), "size"), id(table::<New>(), "size"));
    assert_ne!(id(table::<Old>(), "colour"), id(table::<New>(), "colour"));
}

#[test]
fn defaults_with_equal_bytes_but_other_values_give_other_index_ids() {
    macro_rules! id_with_default {
        ($default:expr, $int:ty) => {{
            fn default() -> $int {
                $default
            }
            #[derive(Bag, Record)]
            struct Item(
                #[record(key)] u8,
                #[record(index(name = "n"))]
                #[bag(default = default)]
                $int,
            );
            table::<Item>().indexes()[0].id()
        }};
    }
    assert_eq!(bytes(&2u16), bytes(&1i32));
    assert_ne!(id_with_default!(2, u16), id_with_default!(1, i32));
}
