use std::borrow::Cow;
use std::collections::HashMap;
use std::marker::PhantomData;

use pipbag::schema::{ErrorKind, MAX_DEPTH};
use pipbag::{Bag, Record, codec};

use crate::support::{bytes_of, key_of, refusal, round_trip, schema_of};

#[derive(Bag, Debug, PartialEq)]
struct Unit;

#[derive(Bag, Debug, PartialEq)]
struct Pair(u8, String);

#[derive(Bag, Debug, PartialEq)]
enum Shape {
    Point,
    Empty {},
    Circle(f64),
    Box { width: u32, r#type: Pair },
}

#[derive(Bag, Debug, PartialEq)]
enum Never {}

#[test]
fn structs_and_enums_of_every_form() {
    round_trip((Unit, Pair(1, "a".into()), None::<Never>));
    let boxed = Shape::Box { width: 3, r#type: Pair(2, "b".into()) };
    assert_eq!(bytes_of(&boxed), [3, 3, 2, 1, b'b']);
    round_trip([Shape::Point, Shape::Empty {}, Shape::Circle(0.5), boxed]);
    assert_eq!(
        schema_of::<Shape>().to_string(),
        "enum Shape { Point, Empty, Circle(f64), Box { width: u32, type: Pair } }\n\
         struct Pair(u8, String)"
    );
}

#[test]
fn errors_name_the_field() {
    let error = codec::decode::<Vec<Shape>>(&[2, 0, 3, 3, 2, 1, 0xff]).unwrap_err();
    assert_eq!(error.field(), Some("[1].Box.type.1"));
    assert!(codec::decode::<Shape>(&[4]).is_err());
}

#[test]
fn generics_get_the_bounds_they_need() {
    #[derive(Debug, PartialEq)]
    struct NotABag;

    #[derive(Bag, Debug, PartialEq)]
    struct Generic<'a, I, K: Eq + std::hash::Hash, Tag, const N: usize = 2>
    where
        I: Iterator<Item: std::fmt::Debug + PartialEq>,
    {
        text: Cow<'a, str>,
        items: [I::Item; N],
        counts: HashMap<K, u32>,
        tag: PhantomData<Tag>,
    }

    let text = String::from("borrowed");
    round_trip(Generic::<std::ops::Range<u8>, _, NotABag> {
        text: Cow::Borrowed(&text),
        items: [1, 2],
        counts: [('a', 1)].into(),
        tag: PhantomData,
    });
}

#[derive(Bag, Debug, PartialEq)]
enum Expr<T> {
    Leaf(T),
    Not(Box<Self>),
    Call(Call<T>),
}

#[derive(Bag, Debug, PartialEq)]
struct Call<T> {
    arguments: Vec<Expr<T>>,
}

#[test]
fn types_may_contain_themselves_and_each_other() {
    round_trip(Expr::Call(Call { arguments: vec![Expr::Not(Box::new(Expr::Leaf(1_u8)))] }));
}

#[test]
fn nesting_is_limited_in_both_directions() {
    let nested = |depth| (1..depth).fold(Expr::Leaf(0_u8), |inner, _| Expr::Not(Box::new(inner)));
    round_trip(nested(MAX_DEPTH));
    assert!(refusal(&nested(MAX_DEPTH + 1)).contains("nested more than 256 levels"));
    let error = codec::decode::<Expr<u8>>(&[1; 100_000]).unwrap_err();
    assert_eq!(*error.kind(), ErrorKind::TooDeep);
}

#[test]
fn each_instance_of_a_generic_record_has_its_own_schema() {
    #[derive(Bag, Record)]
    struct Entry<K, V> {
        #[record(key)]
        key: K,
        #[record(index(each))]
        values: Vec<V>,
    }

    let text = |schema: &pipbag::schema::Schema| schema.to_string();
    assert_eq!(
        text(Entry::<u8, char>::schema().unwrap()),
        "struct Entry { key: u8, values: Vec<char> }"
    );
    assert_eq!(
        text(Entry::<i8, bool>::schema().unwrap()),
        "struct Entry { key: i8, values: Vec<bool> }"
    );
    assert_eq!(Entry::<u8, char>::VALUES.name(), "values");
}

#[test]
fn an_enum_is_a_record_if_its_variants_share_a_key() {
    #[derive(Bag, Record)]
    enum Event {
        Opened {
            #[record(key)]
            id: u32,
            #[record(index)]
            by: String,
        },
        Closed {
            reason: String,
            #[record(key)]
            id: u32,
        },
    }

    let mut key = Vec::new();
    Record::write_key(&Event::Closed { reason: "done".into(), id: 7 }, &mut key);
    assert_eq!(key, key_of::<u32>(7));
    assert_eq!(Event::schema().unwrap().indexes()[0].name(), Event::BY.name());
}

/// The derives' output must not lean on the names in scope.
mod shadowed {
    #![allow(dead_code, non_camel_case_types, non_upper_case_globals)]

    struct Result;
    struct Option;
    struct Vec;
    struct Ok;
    struct Some;
    struct bool;
    const out: u8 = 0;
    const input: u8 = 0;

    macro_rules! record {
        ($name:ident { $field:ident: $ty:ty }) => {
            #[derive(pipbag::Bag, pipbag::Record, Debug, PartialEq)]
            struct $name {
                #[record(key, index)]
                $field: $ty,
            }
        };
    }

    record!(FromMacro { out: u8 });

    #[test]
    fn a_type_from_a_macro_among_shadowed_names() {
        crate::support::round_trip(FromMacro { out: 1 });
        assert_eq!(FromMacro::OUT.name(), "out");
    }
}
