//! Merges and reverts of states that have not had the same migrations.

use std::sync::Arc;

use pipbag::backend::MemoryBackend;
use pipbag::schema::ErrorKind;
use pipbag::{Bag, Error, Format, Migrations, Record, Resolver, Result, Store};

use crate::support::{assert_fails, assert_sound, clone_of, forked, head, put, records};

macro_rules! version {
    ($name:ident in $table:literal { $($fields:tt)* }) => {
        #[derive(Bag, Record, Clone, Debug, PartialEq)]
        #[record(table = $table)]
        struct $name {
            #[record(key)]
            id: u32,
            name: String,
            $($fields)*
        }
    };
}

version!(Euros in "Item" { euros: Option<u32> });
version!(Cents in "Item" { cents: Option<u32> });
version!(Mills in "Item" { mills: Option<u32> });
version!(Scaled in "Item" { euros: Option<u32> });
version!(Moved in "Article" { cents: Option<u32> });
version!(Other in "Other" {});

fn euros(id: u32, name: &str, euros: u32) -> Euros {
    Euros { id, name: name.into(), euros: Some(euros) }
}

fn cents(id: u32, name: &str, cents: u32) -> Cents {
    Cents { id, name: name.into(), cents: Some(cents) }
}

fn to_cents(old: Euros) -> Cents {
    Cents { id: old.id, name: old.name, cents: old.euros.map(|euros| euros * 100) }
}

fn to_mills(old: Cents) -> Mills {
    Mills { id: old.id, name: old.name, mills: old.cents.map(|cents| cents * 10) }
}

fn migrate<Old: Record, New: Record>(store: &Store, convert: fn(Old) -> New) {
    store.transact("Migrate", |tx| tx.migrate(convert)).unwrap();
}

/// A clone whose program has these migrations.
fn updated(source: &Store, migrations: Migrations) -> Store {
    let options = Store::options().migrations(migrations);
    options.clone_into_backend(source, Arc::new(MemoryBackend::new())).unwrap()
}

fn old_store(format: Format) -> Store {
    let store =
        Store::options().format(format).open_backend(Arc::new(MemoryBackend::new())).unwrap();
    put(&store, &[euros(1, "nail", 3), euros(2, "glue", 4), euros(3, "saw", 5)]);
    store
}

#[track_caller]
fn assert_missed<T>(result: Result<T>, name: &str) {
    let Err(Error::Schema(error)) = result else { panic!("no migration was missed") };
    let ErrorKind::MissingMigration { migration, .. } = error.kind() else { panic!("{error}") };
    assert!(migration.contains(name), "{migration}");
}

#[test]
fn a_record_that_missed_a_migration_stops_the_merge_from_either_side() {
    for format in [Format::V1, Format::V2] {
        let main = old_store(format);
        let old = main.create_branch("old").unwrap();
        migrate(&main, to_cents);
        let heads = [head(&main), put(&old, &[euros(9, "tape", 5)])];
        assert_missed(main.merge("old"), "Item");
        assert_missed(old.merge("main"), "Item");
        assert_eq!([&main, &old].map(head), heads);
    }
}

#[test]
fn the_programs_migrations_convert_what_an_older_device_wrote() {
    for format in [Format::V1, Format::V2] {
        let old = old_store(format);
        let new = updated(&old, Migrations::new().then("cents", to_cents).then("mills", to_mills));
        put(&new, &[to_mills(cents(1, "screw", 300))]);
        for price in [7, 8] {
            put(&old, &[euros(1, "nail", price), euros(9, "tape", price)]);
            old.transact("Remove", |tx| tx.remove::<Euros>(2)).unwrap();
            assert_missed(
                clone_of(&new).pull(&old),
                if format == Format::V2 { "cents" } else { "Item" },
            );

            new.pull(&old).unwrap();
            let expected = [
                cents(1, "screw", price * 100),
                cents(3, "saw", 500),
                cents(9, "tape", price * 100),
            ];
            assert_eq!(records::<Mills>(&new), expected.map(to_mills));
        }
        old.pull(&new).unwrap();
        assert_eq!(records::<Mills>(&old), records::<Mills>(&new));
        assert_sound(&new);
    }
}

#[test]
fn an_unmigrated_branch_is_converted_when_it_merges_a_migrated_one() {
    let old = old_store(Format::V2);
    old.create_branch("old").unwrap();
    let main = updated(&old, Migrations::new().then("cents", to_cents));
    let old = main.branch("old").unwrap();
    put(&old, &[euros(1, "nail", 9)]);
    put(&main, &[cents(1, "screw", 300)]);
    old.merge("main").unwrap();
    assert_eq!(
        records::<Cents>(&old),
        [cents(1, "screw", 900), cents(2, "glue", 400), cents(3, "saw", 500)]
    );
    assert_eq!(old.read().unwrap().migrations().unwrap(), ["cents"]);
}

#[test]
fn no_function_is_needed_if_the_other_side_wrote_no_record_of_that_table() {
    for swapped in [false, true] {
        let (main, other) = forked(&[euros(1, "nail", 3), euros(2, "glue", 4)]);
        let (new, old) = if swapped { (&other, &main) } else { (&main, &other) };
        put(new, &[euros(1, "nail", 6)]);
        migrate(new, to_cents);
        put(old, &[Other { id: 1, name: "x".into() }]);
        old.transact("Remove", |tx| tx.remove::<Euros>(2)).unwrap();
        main.merge("other").unwrap();
        assert_eq!(
            (records::<Cents>(&main), records::<Other>(&main).len()),
            (vec![cents(1, "nail", 600)], 1)
        );
        assert_eq!(main.transact("Again", |tx| tx.migrate(to_cents)).unwrap(), 0);
    }
}

#[test]
fn two_sides_that_ran_the_same_migration_merge_field_by_field() {
    for format in [Format::V1, Format::V2] {
        let main = old_store(format);
        let other = main.create_branch("other").unwrap();
        put(&other, &[euros(9, "tape", 1)]);
        [&main, &other].into_iter().for_each(|side| migrate(side, to_cents));
        put(&main, &[cents(1, "screw", 300)]);
        put(&other, &[cents(1, "nail", 350)]);
        other.transact("Remove", |tx| tx.remove::<Cents>(3)).unwrap();
        main.merge("other").unwrap();
        assert_eq!(
            records::<Cents>(&main),
            [cents(1, "screw", 350), cents(2, "glue", 400), cents(9, "tape", 100)]
        );
    }
}

#[test]
fn an_edit_before_the_migration_on_one_side_merges_with_one_after_it_on_the_other() {
    let (main, other) = forked(&[euros(1, "nail", 3)]);
    put(&other, &[euros(1, "nail", 4)]);
    [&main, &other].into_iter().for_each(|side| migrate(side, to_cents));
    put(&main, &[cents(1, "screw", 300)]);
    main.merge("other").unwrap();
    assert_eq!(records::<Cents>(&main), [cents(1, "screw", 400)]);
}

#[test]
fn an_edit_in_the_migrations_own_commit_is_not_taken_for_the_base() {
    let (main, other) = forked(&[euros(1, "nail", 3)]);
    main.transact("Both", |tx| tx.migrate(to_cents).and_then(|_| tx.put(&cents(1, "screw", 300))))
        .unwrap();
    migrate(&other, to_cents);
    put(&other, &[cents(1, "nail", 350)]);
    main.merge("other").unwrap();
    assert_eq!(records::<Cents>(&main), [cents(1, "screw", 350)]);
}

#[test]
fn a_base_that_no_commit_shows_converted_needs_the_function() {
    let (main, other) = forked(&[euros(1, "nail", 3)]);
    put(&main, &[euros(1, "screw", 3)]);
    put(&other, &[euros(1, "nail", 4)]);
    [&main, &other].into_iter().for_each(|side| migrate(side, to_cents));
    assert_missed(main.merge_with("other", Resolver::ours()), "Item");

    let main = updated(&main, Migrations::new().then("cents", to_cents));
    main.merge("other").unwrap();
    assert_eq!(records::<Cents>(&main), [cents(1, "screw", 400)]);
}

#[test]
fn a_migration_that_changes_only_values_is_not_missed_either() {
    let scale =
        |old: Euros| Scaled { id: old.id, name: old.name, euros: old.euros.map(|it| it * 2) };
    let old = old_store(Format::V2);
    let new = updated(&old, Migrations::new().then("double", scale));
    put(&old, &[euros(1, "nail", 6)]);
    assert_missed(old.pull(&new), "double");
    new.pull(&old).unwrap();
    assert_eq!(
        records::<Euros>(&new),
        [euros(1, "nail", 12), euros(2, "glue", 8), euros(3, "saw", 10)]
    );
}

#[test]
fn records_follow_a_migration_to_another_key_and_table() {
    let relocate = |old: Euros| Moved { id: old.id + 1, name: old.name, cents: old.euros };
    let moved = |id, name: &str, cents| Moved { id, name: name.into(), cents: Some(cents) };
    let (old, migrations) = (old_store(Format::V2), Migrations::new().then("move", relocate));
    let [first, second] = [(); 2].map(|()| updated(&old, migrations.clone()));
    put(&old, &[euros(1, "nail", 7)]);
    old.transact("Remove", |tx| tx.remove::<Euros>(2)).unwrap();
    put(&first, &[moved(2, "screw", 3)]);
    put(&second, &[moved(4, "saw", 6)]);

    let without_function = clone_of(&first);
    without_function.pull(&second).unwrap();
    assert_eq!(
        records::<Moved>(&without_function),
        [moved(2, "screw", 3), moved(3, "glue", 4), moved(4, "saw", 6)]
    );
    first.pull(&old).unwrap();
    assert_eq!(records::<Moved>(&first), [moved(2, "screw", 7), moved(4, "saw", 5)]);
    assert_fails!(first.read().unwrap().table("Item"), Error::NoSuchTable { .. });
}

#[test]
fn sides_that_ran_different_migrations_do_not_merge() {
    let (main, other) = forked(&[euros(1, "nail", 3)]);
    migrate(&main, to_cents);
    migrate(&other, |old: Euros| to_mills(to_cents(old)));
    assert_fails!(main.merge("other"), Error::Migration { .. });
    other.revert("other").unwrap();
    main.merge("other").unwrap();
    assert_eq!(records::<Cents>(&main), [cents(1, "nail", 300)]);
}

#[test]
fn a_reverted_migration_is_forgotten_here_and_where_the_revert_is_merged() {
    let main = old_store(Format::V2);
    migrate(&main, to_cents);
    let (migration, other) = (head(&main), main.create_branch("other").unwrap());
    main.transact("Remove", |tx| tx.remove::<Cents>(2)).unwrap();
    other.transact("Remove", |tx| tx.remove::<Cents>(3)).unwrap();
    main.revert(migration).unwrap();
    assert_eq!(records::<Euros>(&main), [euros(1, "nail", 3), euros(3, "saw", 5)]);

    other.merge("main").unwrap();
    assert_eq!(
        (records::<Euros>(&other), other.read().unwrap().migrations().unwrap().len()),
        (vec![euros(1, "nail", 3)], 0)
    );
    assert_eq!(other.transact("Again", |tx| tx.migrate(to_cents)).unwrap(), 1);
}

#[test]
fn a_revert_does_not_drop_what_was_written_after_the_migration() {
    for format in [Format::V1, Format::V2] {
        let main = old_store(format);
        migrate(&main, to_cents);
        let edited = put(&main, &[cents(1, "nail", 350)]);
        let error = main.revert("main~1").unwrap_err().to_string();
        assert!(error.contains("migration"), "{error}");
        assert_eq!(head(&main), edited);
    }
}

#[test]
fn a_commit_from_before_a_migration_is_reverted_through_it() {
    let old = old_store(Format::V2);
    let repriced = put(&old, &[euros(1, "nail", 9)]);
    let new = updated(&old, Migrations::new().then("cents", to_cents));
    assert_missed(clone_of(&new).revert(repriced), "cents");
    new.revert(repriced).unwrap();
    assert_eq!(records::<Cents>(&new)[0], cents(1, "nail", 300));
}

#[test]
fn format_1_refuses_the_record_of_a_migration_until_it_is_upgraded() {
    let old = old_store(Format::V1);
    let new = clone_of(&old);
    assert_eq!((new.upgrade().unwrap(), new.upgrade().unwrap()), (true, false));
    put(&new, &[euros(4, "rope", 1)]);
    old.pull(&new).unwrap();
    migrate(&new, to_cents);
    assert_fails!(old.pull(&new), Error::NeedsUpgrade { .. });
    new.prune("main").unwrap();
    assert_fails!(new.push(&old), Error::NeedsUpgrade { .. });

    assert_eq!((old.format().unwrap(), records::<Euros>(&old).len()), (Format::V1, 4));
    old.upgrade().unwrap();
    old.pull(&new).unwrap();
    assert_eq!(records::<Cents>(&old), records::<Cents>(&new));
}
