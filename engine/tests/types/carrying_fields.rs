//! An older program overwrites what a newer one wrote.

use std::collections::BTreeMap;
use std::rc::Rc;

use pipbag::Bag;
use pipbag::schema::{ErrorKind, Result};
use pipbag::value::carry_over;

use crate::support::{bytes, read_as, schema_of};

#[derive(Bag, Clone, Debug, PartialEq)]
struct Plain {
    name: char,
}

#[derive(Bag, Clone, Debug, PartialEq)]
struct Rated {
    stars: Option<u8>,
    name: char,
}

fn plain(names: &str) -> Vec<Plain> {
    names.chars().map(|name| Plain { name }).collect()
}

fn rated(items: &[(char, u8)]) -> Vec<Rated> {
    items.iter().map(|&(name, stars)| Rated { name, stars: (stars > 0).then_some(stars) }).collect()
}

/// What the writer of `old` reads after `new` was put over it.
fn overwrite<N: Bag, O: Bag>(old: &O, new: &N) -> Result<O> {
    let (old_schema, new_schema) = (schema_of::<O>(), schema_of::<N>());
    let (schema, record) = carry_over((&new_schema, &bytes(new)), (&old_schema, &bytes(old)))?;
    assert_eq!(bytes(&read_as::<N>(&new_schema, (&schema, &record))?), bytes(new));
    read_as(&old_schema, (&schema, &record))
}

#[test]
fn the_old_schema_is_kept_if_it_has_room() {
    let (old, new) = (Rated { stars: Some(5), name: 'a' }, Plain { name: 'b' });
    let (rated, plain) = (schema_of::<Rated>(), schema_of::<Plain>());
    let carried = carry_over((&plain, &bytes(&new)), (&rated, &bytes(&old)));
    assert_eq!(carried, Ok((rated, bytes(&Rated { name: 'b', ..old }))));
}

#[test]
fn two_programs_that_each_added_a_field_keep_both() {
    #[derive(Bag, Debug, PartialEq)]
    struct Tagged {
        name: char,
        tag: String,
    }
    let (rated, tagged) = (schema_of::<Rated>(), schema_of::<Tagged>());
    let first = bytes(&Rated { stars: Some(5), name: 'a' });
    let second = bytes(&Tagged { name: 'b', tag: "x".into() });
    let (both, record) = carry_over((&tagged, &second), (&rated, &first)).unwrap();
    assert_eq!(read_as(&rated, (&both, &record)), Ok(Rated { stars: Some(5), name: 'b' }));

    let third = bytes(&Rated { stars: None, name: 'c' });
    let (again, record) = carry_over((&rated, &third), (&both, &record)).unwrap();
    assert_eq!(again, both);
    assert_eq!(read_as(&tagged, (&both, &record)), Ok(Tagged { name: 'c', tag: "x".into() }));
    assert_eq!(read_as(&rated, (&both, &record)), Ok(Rated { stars: None, name: 'c' }));
}

#[test]
fn fields_follow_their_items() {
    let after = |names| overwrite(&rated(&[('a', 1), ('b', 2), ('c', 3)]), &plain(names));
    assert_eq!(after("cab"), Ok(rated(&[('c', 3), ('a', 1), ('b', 2)])));
    assert_eq!(after("bc"), Ok(rated(&[('b', 2), ('c', 3)])));
    assert_eq!(after("xabc"), Ok(rated(&[('x', 0), ('a', 1), ('b', 2), ('c', 3)])));
    assert_eq!(after("axc"), Ok(rated(&[('a', 1), ('x', 2), ('c', 3)])));
    assert_eq!(after("ax").unwrap_err().kind(), &ErrorKind::AmbiguousItems);
}

#[test]
fn items_without_such_fields_change_freely() {
    let old = (Rated { stars: Some(1), name: 'a' }, vec![1u32, 2, 3]);
    assert_eq!(overwrite(&old, &(Plain { name: 'a' }, vec![9u32])), Ok((old.0.clone(), vec![9])));
    assert_eq!(overwrite(&rated(&[('a', 0), ('b', 0)]), &plain("x")), Ok(rated(&[('x', 0)])));
}

#[test]
fn map_entries_are_matched_by_key() {
    let old = BTreeMap::from_iter((1u8..).zip(rated(&[('a', 1), ('b', 2)])));
    let new = BTreeMap::from_iter((2u8..).zip(plain("xy")));
    assert_eq!(overwrite(&old, &new), Ok((2..).zip(rated(&[('x', 2), ('y', 0)])).collect()));
}

#[test]
fn shared_objects_keep_their_fields_and_their_sharing() {
    #[derive(Bag)]
    struct Old {
        items: Vec<Rc<Rated>>,
        spare: Option<Rc<u8>>,
    }
    #[derive(Bag)]
    struct New {
        items: Vec<Rc<Plain>>,
    }
    let (a, b) =
        (Rated { stars: Some(1), name: 'a' }, Rc::new(Rated { stars: Some(2), name: 'b' }));
    let old = Old { items: vec![Rc::new(a), b.clone(), b], spare: Some(Rc::new(9)) };
    let shared = Rc::new(Plain { name: 'b' });
    let new = New { items: vec![shared.clone(), shared] };
    let Old { items, spare } = overwrite(&old, &new).unwrap();
    assert!(Rc::ptr_eq(&items[0], &items[1]));
    assert_eq!((items[0].stars, spare), (Some(2), Some(Rc::new(9))));
}
