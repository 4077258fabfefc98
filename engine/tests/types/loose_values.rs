//! What `encode` makes of text and other values that only resemble their type.

use std::collections::{BTreeMap, BTreeSet};
use std::net::Ipv4Addr;
use std::path::PathBuf;
use std::time::{Duration, SystemTime};

use pipbag::schema::{ErrorKind, TimeKind};
use pipbag::value::{self, Time, Value};
use pipbag::{Bag, Id, Record};

use crate::sample::{Sample, Shape};
use crate::support::{bytes, schema_of, table, typed, untyped, written};

#[derive(Bag, Record, Debug, PartialEq)]
struct Book {
    #[record(key)]
    #[bag(alias = "name")]
    title: String,
    years: Vec<u16>,
    note: Option<String>,
    #[bag(default = one)]
    copies: u8,
}

fn one() -> u8 {
    1
}

#[test]
fn text_stands_for_what_it_spells() {
    assert_eq!(typed("-128"), Ok(i8::MIN));
    assert_eq!(typed(u128::MAX.to_string()), Ok(u128::MAX));
    assert_eq!(typed("true"), Ok(true));
    assert_eq!(typed("-inf"), Ok(f64::NEG_INFINITY));
    assert_eq!(typed("é"), Ok('é'));
    assert_eq!(typed("10.0.0.1"), Ok(Ipv4Addr::new(10, 0, 0, 1)));
    assert_eq!(typed("Point"), Ok(Shape::Point));
    assert_eq!(typed("1.5s"), Ok(Duration::from_millis(1500)));
    assert_eq!(typed("1970-01-01T02:00:00+02:00"), Ok(SystemTime::UNIX_EPOCH));
    assert_eq!(typed("null"), Ok(None::<u8>));
    assert_eq!(typed("null"), Ok(Some("null".to_owned())));
    assert_eq!(typed("ab"), Ok(b"ab".to_vec()));
    let id = Id::generate();
    assert_eq!((typed(id.to_string()), untyped(&id).to_string()), (Ok(id), id.to_string()));
}

#[test]
fn numbers_change_type_only_if_nothing_is_lost() {
    assert_eq!(typed(3.0), Ok(3u8));
    assert_eq!(typed(3), Ok(3.0f32));
    assert_eq!(typed(0.1f64), Ok(0.1f32));
    for loose in [Value::from(256), (-1).into(), 1.5.into(), "".into(), true.into(), Value::Null] {
        assert!(matches!(typed::<u8>(&loose).unwrap_err().kind(), ErrorKind::Mismatch { .. }));
    }
    assert!(typed::<u64>(1e19).is_err());
    assert!(typed::<f32>(1e39).is_err());
    assert!(typed::<Duration>("-1s").is_err());
    assert!(typed::<Ipv4Addr>("::1").is_err());
}

#[test]
fn equal_values_give_equal_bytes_in_whatever_form_they_come() {
    let encode = |schema, value: Value| written(|out| value::encode(&schema, &value, out));
    let set = encode(schema_of::<BTreeSet<i32>>(), Value::list([300, -5, 300, 7]));
    assert_eq!(set, Ok(bytes(&BTreeSet::from([-5, 7, 300]))));
    let map = encode(schema_of::<BTreeMap<u32, u8>>(), Value::record([("200", 1), ("3", 2)]));
    assert_eq!(map, Ok(bytes(&BTreeMap::from([(3u32, 2u8), (200, 1)]))));
    assert_eq!(encode(schema_of::<PathBuf>(), "a//b/".into()), Ok(bytes(&PathBuf::from("a/b"))));
    let twice = encode(schema_of::<BTreeMap<u8, u8>>(), Value::record([("1", 1), ("01", 2)]));
    assert_eq!(twice.unwrap_err().to_string(), "a map has the same key twice");
}

#[test]
fn fields_may_come_in_any_order_by_alias_or_not_at_all() {
    let book = typed(Value::record([("years", Value::list([1965])), ("name", "Dune".into())]));
    assert_eq!(book, Ok(Book { title: "Dune".into(), years: vec![1965], note: None, copies: 1 }));
}

#[test]
fn errors_name_the_table_and_field_and_append_nothing() {
    let message = |fields: &[(&str, Value)]| {
        let mut out = vec![7];
        let error = value::encode(table::<Book>(), &Value::record(fields.to_vec()), &mut out);
        assert_eq!(out, [7]);
        error.unwrap_err().to_string()
    };
    assert_eq!(
        message(&[("title", "Dune".into()), ("years", Value::list(["1965", "soon"]))]),
        r#"table `Book`, field `years[1]`: expected u16, found "soon""#
    );
    assert_eq!(message(&[]), "table `Book`, field `title`: a value of type String is required");
    assert_eq!(
        message(&[("titel", "Dune".into())]),
        r#"table `Book`: "titel" is not one of title, years, note, copies"#
    );
    assert_eq!(
        message(&[("title", "Dune".into()), ("name", "Emma".into())]),
        "table `Book`, field `name`: it is given twice"
    );
}

#[test]
fn a_key_of_several_fields_is_a_list_or_a_struct() {
    let key = |value: Value| written(|out| value::encode_key(table::<Sample>(), &value, out));
    let expected = Ok(b"a\0\0\x15".to_vec());
    assert_eq!(key(("a", "5").into()), expected);
    assert_eq!(key(Value::record([("signed", "5"), ("text", "a")])), expected);
    let message = key("a".into()).unwrap_err().to_string();
    assert_eq!(message, r#"table `Sample`: expected (String, i128), found "a""#);
    assert!(key(("a", 5, 6).into()).is_err());
}

#[test]
fn times_have_one_spelling() {
    use TimeKind::{Date, DateTime, SignedDuration, TimeOfDay, Timestamp};
    for (kind, whole, nanos, text) in [
        (Timestamp, 951_782_400, 0, "2000-02-29T00:00:00Z"),
        (Timestamp, -1, 999_999_999, "1969-12-31T23:59:59.999999999Z"),
        (Timestamp, 253_402_300_800, 0, "+010000-01-01T00:00:00Z"),
        (DateTime, 59, 1_500_000_000, "1970-01-01T00:00:60.5"),
        (Date, -719_529, 0, "-000001-12-31"),
        (TimeOfDay, 3723, 0, "01:02:03"),
        (SignedDuration, -1, 750_000_000, "-0.25s"),
    ] {
        let time = Time { kind, whole, nanos };
        assert_eq!((time.to_string().as_str(), Time::parse(kind, text)), (text, Some(time)));
    }
    for text in ["1900-02-29", "2024-13-01", "2024-01-00", "2024-01-01T24:00", "24-1-1", "日", ""]
    {
        assert_eq!(Time::parse(Timestamp, text), None, "{text}");
    }
    for whole in (-800_000..800_000).step_by(97).chain([i64::MIN, i64::MAX]) {
        let date = Time { kind: Date, whole: whole.into(), nanos: 0 };
        assert_eq!(Time::parse(Date, &date.to_string()), Some(date));
    }
}
