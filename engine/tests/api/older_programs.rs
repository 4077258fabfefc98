//! An older program goes on using a store that a newer one has written to.

use pipbag::{Bag, Error};

use crate::support::{Folder, collect, current, keys, memory, put, try_put, versions};

#[derive(Bag, Clone, Debug, PartialEq)]
struct Part {
    name: char,
}

#[derive(Bag, Clone, Debug, PartialEq)]
struct WeighedPart {
    name: char,
    grams: Option<u32>,
}

versions! {
    Old { #[record(key)] id: u32, #[record(index)] name: char, parts: Vec<Part> }
    New {
        #[record(key)] id: u32,
        #[record(index)] name: char,
        parts: Vec<WeighedPart>,
        #[record(unique)] serial: Option<u32>,
    }
    Sibling { #[record(key)] id: u32, name: char, #[bag(default)] count: u8 }
}

fn old(id: u32, name: char, parts: &str) -> Old {
    Old { id, name, parts: parts.chars().map(|name| Part { name }).collect() }
}

fn new(id: u32, name: char, parts: &[(char, Option<u32>)], serial: Option<u32>) -> New {
    let parts = parts.iter().map(|&(name, grams)| WeighedPart { name, grams }).collect();
    New { id, name, parts, serial }
}

#[test]
fn its_edits_keep_the_fields_that_it_does_not_know() {
    for wrote_first in [false, true] {
        let folder = Folder::new();
        if wrote_first {
            put(&folder.open(), &[old(1, 'a', "")]);
        }
        put(&folder.open(), &[new(1, 'a', &[('x', Some(1)), ('y', Some(2))], Some(99))]);
        assert_eq!(current::<Old>(&folder.open()), [old(1, 'a', "xy")]);
        put(&folder.open(), &[old(1, 'b', "yzx"), old(2, 'c', "")]);

        let store = folder.open();
        let edited = new(1, 'b', &[('y', Some(2)), ('z', None), ('x', Some(1))], Some(99));
        assert_eq!(current::<New>(&store), [edited, new(2, 'c', &[], None)]);
        assert_eq!(keys(&store.read().unwrap(), New::SERIAL.eq(99).and(New::NAME.eq('b'))), [1]);
        let duplicate = try_put(&store, &[new(3, 'd', &[], Some(99))]);
        assert!(matches!(duplicate, Err(Error::NotUnique { .. })));
    }
}

#[test]
fn tools_still_see_those_fields_afterwards() {
    for wrote_first in [false, true] {
        let store = memory();
        if wrote_first {
            put(&store, &[old(1, 'a', "")]);
        }
        put(&store, &[new(1, 'a', &[], Some(99))]);
        put(&store, &[old(2, 'b', "")]);
        let table = store.read().unwrap().table("things").unwrap();
        let row = table.get(1).unwrap().unwrap();
        assert_eq!(row.value().unwrap().get("serial"), Some(&99.into()));
        assert!(table.schema().index("serial").is_some());
    }
}

#[test]
fn two_programs_that_each_added_a_field_take_turns() {
    let store = memory();
    put(&store, &[new(1, 'a', &[], Some(99))]);
    put(&store, &[Sibling { id: 1, name: 'b', count: 5 }]);
    assert_eq!(current::<New>(&store), [new(1, 'b', &[], Some(99))]);
    store.checkpoint().unwrap();
    put(&store, &[new(1, 'c', &[], Some(100))]);
    assert_eq!(current::<Sibling>(&store), [Sibling { id: 1, name: 'c', count: 5 }]);
}

#[test]
fn an_edit_that_would_have_to_guess_is_refused() {
    let (store, stored) = (memory(), [new(1, 'a', &[('x', Some(1)), ('y', Some(2))], None)]);
    put(&store, &stored);
    let message = try_put(&store, &[old(1, 'a', "z")]).unwrap_err().to_string();
    assert!(message.starts_with("table `things`, field `parts`: the stored items"), "{message}");
    assert_eq!(current::<New>(&store), stored);

    store.transact("Drop the weights", |tx| tx.migrate(|same: Old| same)).unwrap();
    put(&store, &[old(1, 'a', "z")]);
    assert_eq!(current::<New>(&store), [new(1, 'a', &[('z', None)], None)]);
}

#[test]
fn a_variant_that_it_does_not_know_fails_only_its_own_record() {
    #[derive(Bag, Clone, Debug, PartialEq)]
    enum One {
        Red,
    }
    #[derive(Bag, Clone, Debug, PartialEq)]
    enum Two {
        Red,
        Blue,
    }
    versions! {
        Plain { #[record(key)] id: u32, #[record(index)] colour: One }
        Varied { #[record(key)] id: u32, #[record(index)] colour: Two }
    }
    let store = memory();
    put(&store, &[Varied { id: 1, colour: Two::Red }, Varied { id: 2, colour: Two::Blue }]);
    put(&store, &[Plain { id: 3, colour: One::Red }]);
    let view = store.read().unwrap();
    let message = view.get::<Plain>(2).unwrap_err().to_string();
    assert!(message.contains(r#"field `colour`: holds the variant "Blue""#), "{message}");
    assert_eq!(collect(view.find(Plain::COLOUR.eq(One::Red))).len(), 2);
    assert_eq!(collect(view.distinct(Varied::COLOUR)), [(Two::Red, 2), (Two::Blue, 1)]);
}

#[test]
fn an_integer_that_was_widened_is_never_cut() {
    versions! {
        Narrow { #[record(key)] id: u32, size: u8 }
        Wide { #[record(key)] id: u32, size: u64 }
    }
    let store = memory();
    put(&store, &[Wide { id: 1, size: 300 }]);
    let message = store.read().unwrap().get::<Narrow>(1).unwrap_err().to_string();
    assert!(message.contains("stored as u64, which cannot be read as u8"), "{message}");
    put(&store, &[Narrow { id: 2, size: 200 }]);
    assert_eq!(current::<Wide>(&store), [Wide { id: 1, size: 300 }, Wide { id: 2, size: 200 }]);
}

#[test]
fn a_unique_index_survives_in_an_enum_and_on_a_value_with_hidden_parts() {
    #[derive(Bag, pipbag::Record)]
    #[record(table = "pets")]
    enum Pet {
        Cat(#[record(key)] u8),
    }
    #[derive(Bag, pipbag::Record)]
    #[record(table = "pets")]
    enum ChippedPet {
        Cat(#[record(key)] u8, #[record(index(unique, name = "chip"))] Option<u32>),
    }
    let store = memory();
    put(&store, &[ChippedPet::Cat(1, Some(7))]);
    put(&store, &[Pet::Cat(1), Pet::Cat(2)]);
    assert!(store.read().unwrap().table("pets").unwrap().schema().indexes()[0].is_unique());
    let duplicate = try_put(&store, &[ChippedPet::Cat(3, Some(7))]);
    assert!(matches!(duplicate, Err(Error::NotUnique { .. })));

    versions! {
        Rough { #[record(key)] id: u32, part: Part }
        Exact { #[record(key)] id: u32, #[record(unique)] part: WeighedPart }
    }
    let exact = |id| Exact { id, part: WeighedPart { name: 'x', grams: Some(id) } };
    let rough = |id| [Rough { id, part: Part { name: 'x' } }];
    put(&store, &[exact(1), exact(2)]);
    put(&store, &rough(3));
    assert!(matches!(try_put(&store, &rough(4)), Err(Error::NotUnique { .. })));
}
