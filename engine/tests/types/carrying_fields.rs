//! An older program overwrites what a newer one wrote.

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use pipbag::Bag;
use pipbag::schema::{ErrorKind, Result};
use pipbag::value::carry_over;

use crate::support::{bytes, read_as, schema_of};

#[derive(Bag, Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Plain {
    name: char,
}

#[derive(Bag, Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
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
    assert_eq!(after("bcx"), Ok(rated(&[('b', 2), ('c', 3), ('x', 0)])));
    for replaced_or_renamed in ["axc", "ax", "cxa"] {
        assert_eq!(after(replaced_or_renamed).unwrap_err().kind(), &ErrorKind::AmbiguousItems);
    }
}

#[test]
fn duplicates_are_told_apart_by_their_places() {
    let after = |names| overwrite(&rated(&[('a', 1), ('b', 2), ('a', 3)]), &plain(names));
    assert_eq!(after("ba"), Ok(rated(&[('b', 2), ('a', 3)])));
    assert_eq!(after("ab"), Ok(rated(&[('a', 1), ('b', 2)])));
    assert_eq!(after("aaba"), Ok(rated(&[('a', 1), ('a', 0), ('b', 2), ('a', 3)])));
    assert_eq!(after("a").unwrap_err().kind(), &ErrorKind::AmbiguousItems);
    assert_eq!(overwrite(&rated(&[('a', 1), ('a', 1)]), &plain("a")), Ok(rated(&[('a', 1)])));
}

#[test]
fn an_edited_item_is_known_by_its_name() {
    let old = |items: &[(char, u8, u8)]| -> Vec<_> {
        items.iter().map(|&(name, count, stars)| (name, count, rated(&[('-', stars)]))).collect()
    };
    let after = |stored, items: &[(char, u8)]| {
        let new = items.iter().map(|&(name, count)| (name, count, plain("-")));
        overwrite(&old(stored), &Vec::from_iter(new))
    };
    let stored = &[('a', 1, 7), ('b', 1, 8), ('c', 1, 9)];
    assert_eq!(after(stored, &[('c', 2), ('b', 3)]), Ok(old(&[('c', 2, 9), ('b', 3, 8)])));
    assert!(after(stored, &[('x', 1), ('b', 1), ('c', 1)]).is_err());

    let namesakes = &[('a', 1, 7), ('a', 1, 8)];
    assert_eq!(after(namesakes, &[('a', 2), ('a', 1)]), Ok(old(&[('a', 2, 7), ('a', 1, 8)])));
    assert!(after(namesakes, &[('a', 2)]).is_err());
}

#[test]
fn nested_lists_and_arrays_follow_the_same_rules() {
    let old = vec![rated(&[('a', 1), ('b', 2)]), rated(&[('c', 3), ('d', 4)])];
    let expected = vec![rated(&[('d', 4)]), rated(&[('x', 0), ('a', 1), ('b', 2)])];
    assert_eq!(overwrite(&old, &vec![plain("d"), plain("xab")]), Ok(expected));
    assert!(overwrite(&old, &vec![plain("ac")]).is_err());

    let old = [1, 2].map(|stars| Rated { stars: Some(stars), name: stars.into() });
    let after = |names: [u8; 2]| overwrite(&old, &names.map(|name| Plain { name: name.into() }));
    assert_eq!(after([2, 1]), Ok([old[1].clone(), old[0].clone()]));
    assert_eq!(after([2, 3]), Ok([old[1].clone(), Rated { stars: None, name: 3.into() }]));
}

#[test]
fn a_set_is_the_same_in_whichever_order_its_hidden_fields_put_it() {
    let old = vec![BTreeSet::from_iter(rated(&[('b', 1), ('a', 2)]))];
    assert_eq!(overwrite(&old, &vec![BTreeSet::from_iter(plain("ab"))]), Ok(old.clone()));
    let after = |names| overwrite(&old[0], &BTreeSet::from_iter(plain(names)));
    assert_eq!(after("a"), Ok(BTreeSet::from_iter(rated(&[('a', 2)]))));
    assert!(after("ax").is_err());
}

/// Whatever is done to a list of distinct items, no value ends up with another item.
#[test]
fn no_edit_moves_a_field() {
    let (old, mut random) =
        (rated(&[('a', 1), ('b', 2), ('c', 3), ('d', 4)]), fastrand::Rng::with_seed(1));
    let mut accepted = 0;
    for _ in 0..300 {
        let mut names: Vec<_> = "abcdxy".chars().collect();
        random.shuffle(&mut names);
        let names = String::from_iter(&names[..random.usize(..=6)]);
        for item in overwrite(&old, &plain(&names)).inspect(|_| accepted += 1).unwrap_or_default() {
            assert_eq!(
                item.stars,
                old.iter().find(|it| it.name == item.name).and_then(|it| it.stars)
            );
        }
    }
    assert!(accepted > 100, "{accepted}");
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
