//! Adding an index to a table that has data, and removing one.

use pipbag::query::Column;
use pipbag::{Error, Format, Store};

use crate::support::{Folder, index_names, keys, memory, options, put, try_put, versions};

versions! {
    Bare { #[record(key)] id: u32, name: String }
    Nameless { #[record(key)] id: u32 }
    Indexed { #[record(key)] id: u32, #[record(index)] name: String }
    Folded { #[record(key)] id: u32, #[record(index(case_insensitive))] name: String }
    Unique { #[record(key)] id: u32, #[record(unique)] name: String }
}

fn bare(id: u32, name: &str) -> Bare {
    Bare { id, name: name.into() }
}

/// Asks without a Rust type, so that only an index in the stored schema can answer.
fn count_by_name(store: &Store, name: &str) -> pipbag::Result<u64> {
    store.read()?.table("things")?.count(Column::new("name").eq(name))
}

#[test]
fn a_new_index_covers_the_records_that_are_there() {
    let folder = Folder::new();
    let store = folder.open();
    let first = put(&store, &[bare(1, "a"), bare(2, "b")]);
    store.checkpoint().unwrap();
    put(&store, &[bare(2, "a")]);
    assert!(count_by_name(&store, "a").is_err());
    assert_eq!(keys(&store.read().unwrap(), Indexed::NAME.eq("a")), [1, 2]);

    put(&store, &[Indexed { id: 3, name: "a".into() }]);
    assert_eq!(count_by_name(&store, "a").unwrap(), 3);
    store.checkpoint().unwrap();
    drop(store);
    let store = folder.open();
    assert_eq!(count_by_name(&store, "a").unwrap(), 3);
    assert_eq!(keys(&store.at(first).unwrap(), Indexed::NAME.eq("b")), [2]);
}

#[test]
fn a_dropped_index_is_gone_and_is_not_stale_when_it_returns() {
    let store = memory();
    put(&store, &[Unique { id: 1, name: "a".into() }, Unique { id: 2, name: "b".into() }]);
    store.checkpoint().unwrap();
    store.transact("Drop the index", |tx| tx.define::<Bare>()).unwrap();
    put(&store, &[bare(3, "b"), bare(1, "c")]);
    assert!(count_by_name(&store, "b").is_err());
    store.checkpoint().unwrap();

    store.transact("Index names", |tx| tx.define::<Indexed>()).unwrap();
    assert_eq!(["a", "b", "c"].map(|name| count_by_name(&store, name).unwrap()), [0, 2, 1]);
}

#[test]
fn an_index_whose_options_change_is_built_again() {
    let store = memory();
    put(&store, &[Indexed { id: 1, name: "Ada".into() }]);
    store.checkpoint().unwrap();
    store.transact("Ignore case", |tx| tx.define::<Folded>()).unwrap();
    assert_eq!(count_by_name(&store, "ADA").unwrap(), 1);
    assert!(keys(&store.read().unwrap(), Indexed::NAME.eq("ada")).is_empty());
}

#[test]
fn a_unique_index_cannot_be_added_over_duplicates() {
    let store = memory();
    put(&store, &[bare(1, "a"), bare(2, "a")]);
    store.checkpoint().unwrap();
    let unique = |id| [Unique { id, name: "b".into() }];
    assert!(matches!(try_put(&store, &unique(3)), Err(Error::NotUnique { .. })));
    put(&store, &unique(2));
    assert_eq!(count_by_name(&store, "a").unwrap(), 1);
}

#[test]
fn an_index_over_values_that_are_too_long_leaves_the_store_usable() {
    let (store, long) = (memory(), "x".repeat(100_000));
    put(&store, &[bare(1, &long)]);
    match store.transact("Index names", |tx| tx.define::<Indexed>()) {
        Ok(()) => assert_eq!(count_by_name(&store, &long).unwrap(), 1),
        Err(error) => assert!(matches!(error, Error::TooLarge { .. }), "{error}"),
    }
    store.checkpoint().unwrap();
    assert_eq!(store.read().unwrap().get::<Bare>(1).unwrap(), Some(bare(1, &long)));
}

#[test]
fn no_write_drops_or_weakens_an_index() {
    let store = memory();
    put(&store, &[Unique { id: 1, name: "a".into() }]);
    assert!(matches!(try_put(&store, &[bare(2, "a")]), Err(Error::NotUnique { .. })));
    put(&store, &[bare(2, "b")]);
    put(&store, &[Indexed { id: 3, name: "c".into() }]);
    put(&store, &[Folded { id: 4, name: "A".into() }]);
    assert_eq!(index_names(&store), ["name", "name~2"]);
    assert!(matches!(try_put(&store, &[bare(5, "c")]), Err(Error::NotUnique { .. })));
    assert_eq!(keys(&store.read().unwrap(), Folded::NAME.eq("a")), [1, 4]);
}

#[test]
fn programs_with_different_indexes_settle_on_all_of_them() {
    versions! {
        Left { #[record(key)] id: u32, #[record(index)] name: String, #[record(unique)] left: Option<u8> }
        Right { #[record(key)] id: u32, #[record(unique)] name: String, #[record(index)] right: Option<u8> }
    }
    let (store, mut schemas) = (memory(), Vec::new());
    for id in 0..3 {
        put(&store, &[Left { id, name: id.to_string(), left: Some(id as u8) }]);
        schemas.push(store.read().unwrap().table("things").unwrap().schema().clone());
        put(&store, &[Right { id, name: id.to_string(), right: Some(1) }]);
        schemas.push(store.read().unwrap().table("things").unwrap().schema().clone());
    }
    assert!(schemas[1..].iter().all(|schema| *schema == schemas[1]));
    assert_eq!(index_names(&store), ["left", "name", "right"]);
    let duplicate = try_put(&store, &[Left { id: 9, name: "z".into(), left: Some(1) }]);
    assert!(matches!(duplicate, Err(Error::NotUnique { .. })));
}

#[test]
fn a_unique_rule_holds_for_a_required_field_that_a_newer_program_has_removed() {
    let (store, unique) = (memory(), |id, name: &str| [Unique { id, name: name.into() }]);
    put(&store, &unique(1, "a"));
    put(&store, &[Nameless { id: 1 }, Nameless { id: 2 }, Nameless { id: 3 }]);
    assert!(matches!(try_put(&store, &unique(4, "a")), Err(Error::NotUnique { .. })));
    put(&store, &unique(4, "b"));
    put(&store, &[Nameless { id: 5 }]);
    store.checkpoint().unwrap();
    assert_eq!(["a", "b"].map(|name| count_by_name(&store, name).unwrap()), [1, 1]);
}

#[test]
fn a_merge_keeps_the_stronger_index_and_one_whose_field_the_other_side_lacks() {
    versions! {
        Noted { #[record(key)] id: u32, name: String, note: Option<char> }
        Strict { #[record(key)] id: u32, #[record(unique)] name: String, #[record(unique)] note: Option<char> }
    }
    let main = memory();
    put(&main, &[Noted { id: 1, name: "a".into(), note: Some('n') }]);
    let other = main.create_branch("other").unwrap();
    put(&main, &[Indexed { id: 2, name: "b".into() }]);
    other.transact("Index", |tx| tx.define::<Strict>()).unwrap();
    main.merge("other").unwrap();
    for (name, note) in [("b", None), ("c", Some('n'))] {
        let duplicate = try_put(&main, &[Noted { id: 3, name: name.into(), note }]);
        assert!(matches!(duplicate, Err(Error::NotUnique { .. })));
    }
}

#[test]
fn a_dropped_index_returns_with_its_program_if_the_format_allows() {
    let (folder, unique) = (Folder::new(), [Unique { id: 1, name: "a".into() }]);
    let store = options().format(Format::V1).open(folder.path()).unwrap();
    put(&store, &unique);
    store.transact("Drop the index", |tx| tx.define::<Bare>()).unwrap();
    put(&store, &unique);
    assert_eq!(index_names(&store), ["name"]);

    put(&store, &[Nameless { id: 2 }]);
    assert!(index_names(&store).is_empty());
    assert!(matches!(try_put(&store, &unique), Err(Error::NeedsUpgrade { .. })));
}
