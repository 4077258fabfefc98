//! A newer program opens a store that an older one wrote.

use pipbag::{Bag, Record};

use crate::support::{Folder, all, collect, current, keys, memory, put, try_put, versions};

#[derive(Bag, Clone, Debug, PartialEq)]
enum Two {
    Red,
    Green,
}

#[derive(Bag, Clone, Debug, PartialEq)]
enum Three {
    Blue,
    Red,
    Green,
}

versions! {
    Old {
        #[record(key)] id: u8,
        #[record(index)] name: char,
        #[record(index)] size: u8,
        #[record(index)] colour: Two,
        obsolete: bool,
    }
    New {
        #[record(index)] colour: Three,
        #[record(index)] size: i64,
        #[record(index)] note: Option<char>,
        #[record(index)] #[bag(default = seven)] level: u32,
        #[record(index)] #[bag(alias = "name")] title: char,
        #[record(key)] id: u64,
    }
    Retyped { #[record(key)] id: u8, size: String }
    Required { #[record(key)] id: u8, email: String }
    Rekeyed { id: u8, #[record(key)] size: u8 }
}

fn seven() -> u32 {
    7
}

fn old(id: u8, size: u8) -> Old {
    Old { id, name: 'a', size, colour: Two::Green, obsolete: true }
}

fn new(id: u64, size: i64) -> New {
    New { colour: Three::Green, size, note: None, level: 7, title: 'a', id }
}

#[test]
fn old_records_read_as_the_new_type_through_every_index_and_at_every_commit() {
    for checkpoint in [false, true] {
        let folder = Folder::new();
        let store = folder.open();
        let first = put(&store, &[old(1, 255), old(250, 3)]);
        if checkpoint {
            store.checkpoint().unwrap();
        }
        drop(store);

        let check_first = |view: &pipbag::View| {
            assert_eq!(all::<New>(view), [new(1, 255), new(250, 3)]);
            assert_eq!(view.get::<New>(250).unwrap(), Some(new(250, 3)));
            assert_eq!(keys(view, New::SIZE.range(-5..)), [250, 1]);
            let defaults = New::LEVEL.eq(7).and(New::NOTE.is_none());
            assert_eq!(keys(view, defaults.and(New::TITLE.eq('a'))), [1, 250]);
            assert_eq!(collect(view.distinct(New::COLOUR)), [(Three::Green, 2)]);
        };
        let store = folder.open();
        check_first(&store.read().unwrap());

        let blue = New { colour: Three::Blue, note: Some('n'), ..new(1 << 40, -1) };
        put(&store, &[blue.clone(), new(1, 256)]);
        for _ in 0..2 {
            let view = store.read().unwrap();
            assert_eq!(all::<New>(&view), [new(1, 256), new(250, 3), blue.clone()]);
            assert_eq!(keys(&view, New::SIZE.range(..)), [1 << 40, 250, 1]);
            assert_eq!(keys(&view, New::COLOUR.eq(Three::Green)), [1, 250]);
            check_first(&store.at(first).unwrap());
            assert_eq!(all::<Old>(&store.at(first).unwrap()), [old(1, 255), old(250, 3)]);
            store.compact().unwrap();
        }
    }
}

#[test]
fn other_changes_are_refused_on_reading_and_on_writing() {
    fn check<T: Record>(record: T, expected: &str) {
        let store = memory();
        put(&store, &[old(1, 1)]);
        let read = store.read().unwrap().iter::<T>().and_then(|mut all| all.next().unwrap());
        for error in [read.err().unwrap(), try_put(&store, &[record]).unwrap_err()] {
            let message = error.to_string();
            assert!(message.starts_with(expected) && message.contains("migrate"), "{message}");
        }
        assert_eq!(current::<Old>(&store), [old(1, 1)]);
    }
    check(
        Retyped { id: 2, size: "big".into() },
        "table `things`, field `size`: stored as u8, which cannot be read as String",
    );
    check(
        Required { id: 2, email: String::new() },
        "table `things`, field `email`: not stored, but required as String",
    );
    check(Rekeyed { id: 2, size: 2 }, "table `things`: the key is stored as (id: u8)");
}

#[test]
fn a_lookup_by_another_key_is_an_error_even_if_it_finds_nothing() {
    let store = memory();
    put(&store, &[old(1, 200)]);
    assert!(store.read().unwrap().get::<Rekeyed>(200).is_err());
    assert!(store.read().unwrap().contains::<Rekeyed>(1).is_err());
    assert!(store.read().unwrap().keys::<Rekeyed>(..).is_err());
    assert!(store.write().unwrap().remove::<Rekeyed>(1).is_err());
}

#[test]
fn one_table_changes_and_another_with_the_same_fields_does_not() {
    #[derive(Bag, Record, Debug, PartialEq)]
    struct Other {
        #[record(key)]
        id: u8,
        #[record(index)]
        size: u8,
    }
    let store = memory();
    put(&store, &[old(1, 1)]);
    put(&store, &[Other { id: 1, size: 9 }]);
    put(&store, &[new(1, 2)]);
    let retype = |New { id, size, .. }| Retyped { id: id as u8, size: size.to_string() };
    store.transact("Migrate", |tx| tx.migrate(retype)).unwrap();
    let view = store.read().unwrap();
    assert_eq!(view.table("Other").unwrap().schema(), Other::schema().unwrap());
    assert_eq!(collect(view.find(Other::SIZE.range(..))), [Other { id: 1, size: 9 }]);
}
