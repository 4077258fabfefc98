//! The three-way merge of a record.

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use fastrand::Rng;
use pipbag::Bag;
use pipbag::value::{self, Merged, Side};

use crate::sample::{Shape, sample};
use crate::support::{bytes, read_as, schema_of};

/// Merges both ways round, and reads the result as an `R`.
fn merge_as<R: Bag, B: Bag, O: Bag, T: Bag>(
    (base, ours, theirs): (&B, &O, &T),
    prefer: Option<Side>,
) -> Result<R, Vec<String>> {
    let base = (&schema_of::<B>(), &bytes(base)[..]);
    let ours = (&schema_of::<O>(), &bytes(ours)[..]);
    let theirs = (&schema_of::<T>(), &bytes(theirs)[..]);
    let merged = value::merge(base, ours, theirs, prefer).unwrap();
    let other = prefer.map(|side| if side == Side::Ours { Side::Theirs } else { Side::Ours });
    assert_eq!(value::merge(base, theirs, ours, other).unwrap(), merged);
    match merged {
        Merged::Record(schema, record) => {
            Ok(read_as(&schema_of::<R>(), (&schema, &record)).unwrap())
        }
        Merged::Conflict(paths) => Err(paths),
    }
}

fn merge<T: Bag>(base: &T, ours: &T, theirs: &T) -> Result<T, Vec<String>> {
    merge_as((base, ours, theirs), None)
}

fn conflict<T>(paths: &[&str]) -> Result<T, Vec<String>> {
    Err(paths.iter().map(ToString::to_string).collect())
}

#[derive(Bag, Clone, Debug, PartialEq)]
struct Point {
    x: u8,
    y: u8,
}

#[derive(Bag, Clone, Debug, PartialEq)]
struct Pin {
    at: Option<Point>,
    tags: Vec<u32>,
}

fn pin(x: u8, y: u8, tags: &[u32]) -> Pin {
    Pin { at: Some(Point { x, y }), tags: tags.to_vec() }
}

#[test]
fn different_fields_merge_at_any_depth() {
    assert_eq!(merge(&pin(0, 0, &[]), &pin(1, 0, &[3]), &pin(0, 2, &[3])), Ok(pin(1, 2, &[3])));
}

#[test]
fn a_preference_decides_only_the_conflicts() {
    let versions = (&pin(0, 0, &[]), &pin(1, 5, &[1]), &pin(2, 0, &[2]));
    assert_eq!(merge_as(versions, None), conflict::<Pin>(&["at.x", "tags"]));
    assert_eq!(merge_as(versions, Some(Side::Theirs)), Ok(pin(2, 5, &[2])));
}

#[test]
fn an_edit_conflicts_with_replacing_what_holds_it() {
    let cleared = Pin { at: None, tags: vec![] };
    assert_eq!(merge(&pin(0, 0, &[]), &pin(1, 0, &[]), &cleared), conflict(&["at"]));
    let group = |size| Shape::Group { size, members: vec![] };
    assert_eq!(merge(&group(0), &group(1), &Shape::Point), conflict(&[""]));
    assert_eq!(merge(&group(0), &group(1), &group(2)), conflict(&["Group.size"]));
}

#[test]
fn sets_merge_by_item() {
    let set = |items: &[i32]| BTreeSet::from_iter(items.iter().copied());
    assert_eq!(merge(&set(&[1, 2, 3]), &set(&[2, 3, 4]), &set(&[0, 1, 3, 4])), Ok(set(&[0, 3, 4])));
}

#[test]
fn maps_merge_by_key() {
    let map = |entries: &[(char, u8, u8)]| {
        BTreeMap::from_iter(entries.iter().map(|&(key, x, y)| (key, Point { x, y })))
    };
    let base = map(&[('a', 0, 0), ('b', 0, 0)]);
    let ours = map(&[('a', 1, 0), ('d', 4, 4)]);
    let merged = merge(&base, &ours, &map(&[('a', 0, 2), ('b', 0, 0), ('c', 3, 3)]));
    assert_eq!(merged, Ok(map(&[('a', 1, 2), ('c', 3, 3), ('d', 4, 4)])));
    let clashing = map(&[('a', 0, 0), ('b', 1, 0), ('d', 5, 4)]);
    assert_eq!(merge(&base, &ours, &clashing), conflict(&[r#"["b"]"#, r#"["d"]"#]));
}

#[test]
fn fields_that_share_objects_change_together() {
    let shared = |number: u8, other: u8| {
        let object = Rc::new(number);
        (object.clone(), object, Rc::new(other))
    };
    let merged = merge(&shared(0, 0), &shared(1, 0), &shared(0, 2)).unwrap();
    assert!(merged == shared(1, 2) && Rc::ptr_eq(&merged.0, &merged.1));
    assert_eq!(merge(&shared(0, 0), &shared(1, 0), &shared(2, 0)), conflict(&["[0]", "[1]"]));
}

#[test]
fn each_side_may_have_changed_the_type() {
    #[derive(Bag)]
    struct Ours {
        x: u32,
        y: u8,
        z: Option<u8>,
    }
    #[derive(Bag)]
    struct Theirs {
        #[bag(alias = "y")]
        height: u8,
        x: u8,
        label: Option<char>,
    }
    #[derive(Bag, Debug, PartialEq)]
    struct Both {
        x: u32,
        height: u8,
        z: Option<u8>,
        label: Option<char>,
    }
    let (ours, theirs) =
        (Ours { x: 999, y: 0, z: Some(3) }, Theirs { height: 2, x: 0, label: Some('a') });
    let merged = merge_as((&Point { x: 0, y: 0 }, &ours, &theirs), None);
    assert_eq!(merged, Ok(Both { x: 999, height: 2, z: Some(3), label: Some('a') }));
}

#[test]
fn a_migration_on_one_side_conflicts_as_a_whole() {
    let versions = (&(0u8, 0u8), &(1u8, 0u8), &(0u8, 'x'));
    assert_eq!(merge_as(versions, None), conflict::<(u8, char)>(&[""]));
    assert_eq!(merge_as(versions, Some(Side::Theirs)), Ok((0u8, 'x')));
}

#[test]
fn random_records_obey_the_laws_of_merging() {
    let rng = &mut Rng::with_seed(5);
    for _ in 0..20 {
        let (base, ours, theirs) = (sample(rng), sample(rng), sample(rng));
        assert_eq!(bytes(&merge(&base, &ours, &base).unwrap()), bytes(&ours));
        assert_eq!(bytes(&merge(&base, &ours, &ours).unwrap()), bytes(&ours));
        let forced: crate::sample::Sample =
            merge_as((&base, &ours, &theirs), Some(Side::Ours)).unwrap();
        assert_eq!(
            forced.signed,
            if ours.signed == base.signed { theirs.signed } else { ours.signed }
        );
    }
}
