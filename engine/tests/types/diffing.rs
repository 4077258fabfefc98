//! Differences down to the field.

use std::collections::BTreeMap;

use pipbag::Bag;
use pipbag::value::{self, FieldChange, Value};

use crate::sample::Shape;
use crate::support::{bytes, schema_of};

fn diff<A: Bag, B: Bag>(old: &A, new: &B) -> Vec<String> {
    let show = |value: Option<Value>| value.map_or("-".into(), |value| value.to_string());
    let line =
        |FieldChange { path, old, new, .. }| format!("{path}: {} > {}", show(old), show(new));
    let changes = value::diff((&schema_of::<A>(), &bytes(old)), (&schema_of::<B>(), &bytes(new)));
    changes.unwrap().into_iter().map(line).collect()
}

#[derive(Bag, Clone, Default)]
struct Shop {
    owner: Person,
    staff: Vec<Person>,
    tags: Vec<u32>,
    stock: BTreeMap<String, u32>,
    rating: f64,
}

#[derive(Bag, Clone, Default)]
struct Person {
    name: String,
    age: u8,
}

#[test]
fn paths_lead_to_what_changed() {
    let stock = [("ink".into(), 1), ("pens".into(), 2)].into();
    let old =
        Shop { staff: vec![Person::default(); 2], stock, rating: f64::NAN, ..Shop::default() };
    assert!(diff(&old, &old).is_empty());

    let mut new = old.clone();
    (new.owner.age, new.staff[1].name, new.tags) = (40, "Ada".into(), vec![5]);
    new.stock = [("pens".into(), 3), ("tape".into(), 4)].into();
    let expected = [
        "owner.age: 0 > 40",
        r#"staff[1].name: "" > "Ada""#,
        "tags: [] > [5]",
        r#"stock["pens"]: 2 > 3"#,
        r#"stock["tape"]: - > 4"#,
        r#"stock["ink"]: 1 > -"#,
    ];
    assert_eq!(diff(&old, &new), expected);
}

#[test]
fn another_variant_changes_as_a_whole() {
    let group = |size| Shape::Group { size, members: vec![] };
    assert_eq!(diff(&group(1), &group(2)), ["Group.size: 1 > 2"]);
    assert_eq!(diff(&Shape::Point, &Shape::Named(None)), [": Point > Named(null)"]);
}

#[test]
fn a_change_of_type_alone_is_none() {
    #[derive(Bag)]
    struct Later {
        age: u64,
        #[bag(alias = "name")]
        title: String,
        email: Option<String>,
    }
    let (person, later) = (Person::default(), Later { age: 0, title: String::new(), email: None });
    assert!(diff(&person, &later).is_empty() && diff(&later, &person).is_empty());
    assert_eq!(
        diff(&person, &Later { email: Some("a".into()), ..later }),
        [r#"email: null > "a""#]
    );
}

#[test]
fn across_a_migration_fields_are_compared_by_name() {
    #[derive(Bag)]
    struct Migrated {
        name: String,
        age: String,
        active: bool,
    }
    let new = Migrated { name: String::new(), age: "0".into(), active: true };
    assert_eq!(diff(&Person::default(), &new), [r#"age: 0 > "0""#, "active: - > true"]);
}
