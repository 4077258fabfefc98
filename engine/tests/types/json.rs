//! The JSON form of values.

use std::collections::BTreeMap;
use std::time::{Duration, SystemTime};

use pipbag::Bag;
use serde_json::{Value as Json, json};

use crate::sample::Shape;
use crate::support::{assert_round_trip, untyped};

fn assert_json<T: Bag>(typed: T, expected: Json) {
    assert_eq!(untyped(&typed).to_json(), expected);
    assert_round_trip(&typed);
}

#[test]
fn ordinary_values_look_as_serde_would_write_them() {
    assert_json((1u8, 0.1f32, 'x', Some(true), None::<u8>), json!([1, 0.1, "x", true, null]));
    assert_json(Shape::Point, json!("Point"));
    assert_json(Shape::Named(None), json!({"Named": null}));
    let group = Shape::Group { size: -1, members: vec![] };
    assert_json(group, json!({"Group": {"size": -1, "members": []}}));
    assert_json(BTreeMap::from([(7u8, 8u8)]), json!({"7": 8}));
}

#[test]
fn what_json_has_no_notation_for_survives() {
    assert_json([f64::NAN, f64::INFINITY, -f64::INFINITY], json!(["NaN", "inf", "-inf"]));
    assert_json((-f32::NAN, -0.0f64), json!(["NaN:ffc00000", -0.0]));
    assert_json((u64::MAX, i128::MIN), json!([u64::MAX, i128::MIN.to_string()]));
    assert_json(u128::MAX, json!(u128::MAX.to_string()));
    assert_json(vec![0u8, 255], json!({"$hex": "00ff"}));
    assert_json(Some(None::<u8>), json!({"$some": null}));
    assert_json(Duration::MAX, json!("18446744073709551615.999999999s"));
    assert_json(
        SystemTime::UNIX_EPOCH - Duration::from_millis(500),
        json!("1969-12-31T23:59:59.5Z"),
    );
    assert_json(BTreeMap::from([((1u8, 2u8), 3u8)]), json!([[[1, 2], 3]]));
    assert_json(BTreeMap::from([("$ref".to_owned(), 0u8)]), json!([["$ref", 0]]));
    // Rounding this one to `f64` and then to `f32` gives its neighbour.
    assert_round_trip(&7.038531e-26f32);
}

#[test]
#[cfg(feature = "serde")]
fn a_serde_field_is_embedded_unless_that_would_change_it() {
    #[derive(Bag)]
    struct Holder(#[bag(serde)] Json);

    assert_json(Holder(json!({"b": [1.0, null], "a": "x"})), json!({"a": "x", "b": [1.0, null]}));
    assert_json(Holder(json!({"$hex": "00"})), json!({"$json": r#"{"$hex":"00"}"#}));
    assert_json(Some(Holder(Json::Null)), json!({"$some": null}));
}

#[test]
#[cfg(feature = "uuid")]
fn a_uuid_is_its_usual_text() {
    let uuid = uuid::Uuid::from_u128(0x67e5_5044_10b1_426f_9247_bb68_0e5f_e0c8);
    assert_json(uuid, json!(uuid.to_string()));
}
