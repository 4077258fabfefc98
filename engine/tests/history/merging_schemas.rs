use pipbag::{Bag, Error, Record, Resolver, Store};

use crate::support::{
    Item, all, assert_fails, assert_sound, conflicts, forked, head, item, put, records,
};

/// Declares a version of the table of [`Item`].
macro_rules! version {
    ($name:ident { $($fields:tt)* }) => {
        #[derive(Bag, Record, Debug, PartialEq)]
        #[record(table = "Item")]
        #[bag(rename = "Item")]
        struct $name {
            #[record(key)]
            id: u32,
            $($fields)*
        }
    };
}

version!(Named { #[record(index)] colour: u8, size: u8, #[record(index)] name: Option<String> });
version!(Wide {
    #[record(index)]
    colour: u8,
    #[bag(alias = "size")]
    length: u64
});
version!(Both { #[record(index)] colour: u8, #[bag(alias = "size")] length: u64, #[record(index)] name: Option<String> });
version!(Numbered { #[record(index)] colour: u8, size: u8, name: Option<u32> });
version!(UniqueSize {
    #[record(index)]
    colour: u8,
    #[record(unique)]
    size: u8
});
version!(Painted { colour: String, size: u8 });

#[test]
fn compatible_changes_merge_in_both_directions() {
    for swapped in [false, true] {
        let (main, other) = forked(&[item(1, 0, 0), item(2, 0, 5)]);
        let (named, wide) = if swapped { (&other, &main) } else { (&main, &other) };
        put(named, &[Named { id: 1, colour: 0, size: 0, name: Some("one".into()) }]);
        put(wide, &[Wide { id: 1, colour: 0, length: 1000 }]);
        main.merge("other").unwrap();

        let one = || Both { id: 1, colour: 0, length: 1000, name: Some("one".into()) };
        assert_eq!(
            records::<Both>(&main),
            [one(), Both { id: 2, colour: 0, length: 5, name: None }]
        );
        assert_eq!(all(main.read().unwrap().find(Both::NAME.eq("one"))), [one()]);
        assert_sound(&main);
    }
}

#[test]
fn one_field_added_with_two_types_is_refused() {
    let (main, other) = forked(&[item(1, 0, 0)]);
    let before = put(&main, &[Named { id: 2, colour: 0, size: 0, name: None }]);
    put(&other, &[Numbered { id: 3, colour: 0, size: 0, name: Some(3) }]);
    let message = main.merge("other").unwrap_err().to_string();
    assert!(
        ["Item", "name", "String", "u32"].iter().all(|part| message.contains(part)),
        "{message}"
    );
    assert_eq!(head(&main), before);
}

#[test]
fn a_new_unique_index_is_checked_against_the_other_sides_records() {
    for swapped in [false, true] {
        let (main, other) = forked(&[item(1, 0, 1)]);
        let (strict, lax) = if swapped { (&other, &main) } else { (&main, &other) };
        strict.transact("Index", |tx| tx.define::<UniqueSize>()).unwrap();
        put(lax, &[item(2, 0, 1)]);
        assert_eq!(conflicts(main.merge("other")).len(), 1);

        let mut sides = [Resolver::ours(), Resolver::theirs()];
        sides.rotate_left(swapped.into());
        let [strict_side, lax_side] = sides;
        assert_eq!(conflicts(main.merge_with("other", lax_side)).len(), 1);
        main.merge_with("other", strict_side).unwrap();
        assert_eq!(records::<Item>(&main), [item(1, 0, 1)]);
    }
}

fn paint(store: &Store) {
    let convert =
        |old: Item| Painted { id: old.id, colour: old.colour.to_string(), size: old.size };
    store.transact("Migrate", |tx| tx.migrate(convert)).unwrap();
}

#[test]
fn a_migration_merges_once_no_record_is_left_in_the_old_form() {
    let (main, other) = forked(&[item(1, 0, 0)]);
    paint(&main);
    put(&other, &[item(2, 7, 0)]);
    assert_fails!(main.merge("other"), Error::Schema(_));
    assert_fails!(other.merge("main"), Error::Schema(_));

    paint(&other);
    main.merge("other").unwrap();
    let colours: Vec<_> = records::<Painted>(&main).into_iter().map(|item| item.colour).collect();
    assert_eq!(colours, ["0", "7"]);
    assert_sound(&main);
}

#[test]
fn a_migration_can_be_reverted() {
    let (main, _) = forked(&[item(1, 3, 0)]);
    paint(&main);
    main.revert("main").unwrap();
    assert_eq!(all(main.read().unwrap().find(Item::COLOUR.eq(3))), [item(1, 3, 0)]);
}

#[test]
fn a_removed_table_stays_only_for_the_other_sides_new_records() {
    #[derive(Bag, Record)]
    struct Note(#[record(key)] u8);

    for adds_an_item in [false, true] {
        let (main, other) = forked(&[item(1, 0, 0)]);
        other.transact("Drop", |tx| tx.remove_table("Item")).unwrap();
        let added = if adds_an_item { &[item(2, 0, 0)][..] } else { &[] };
        put(&main, added);
        put(&main, &[Note(1)]);
        main.merge("other").unwrap();
        assert_eq!(records::<Item>(&main), added);
        assert_eq!(main.read().unwrap().table("Item").is_ok(), adds_an_item);
    }
}

#[test]
fn both_sides_may_create_one_table() {
    let main = Store::memory().unwrap();
    let other = main.create_branch("other").unwrap();
    put(&main, &[item(1, 1, 0)]);
    put(&other, &[Named { id: 2, colour: 1, size: 0, name: None }]);
    main.merge("other").unwrap();
    assert_eq!(main.read().unwrap().count(Named::COLOUR.eq(1)).unwrap(), 2);
}
