//! The stores in `devices/`, which the release at commit 1f80809 wrote. Never regenerate them.
//!
//! ```text
//! laptop   cards 1 (tag v1; branch side adds 9), 2, then 2 removed, 4, 3, side merged; pruned before 3
//! backup   a clone of the laptop just before the prune
//! phone    a clone of the laptop at card 2, which then adds 7
//! shop     main and both ran one migration and then edited; old did not, and added a record
//! ```

use pipbag::schema::ErrorKind;
use pipbag::{Error, Format, Migrations, Options, Store};
use tempfile::TempDir;

use crate::device_types::{Card, Cents, Note, euros, note, to_cents};
use crate::{all, copy_of};

/// Runs `check` with a way to open the stores as they are, and one that upgrades them first.
fn in_both_formats(check: impl Fn(&dyn Fn(&str, Options) -> (TempDir, Store))) {
    for is_upgraded in [false, true] {
        check(&|name, options| {
            let folder = copy_of(&format!("devices/{name}"));
            let store = options.create(false).open(&folder).unwrap();
            assert_eq!(store.format().unwrap(), Format::V1);
            if is_upgraded {
                let log = all(store.log_all());
                assert!(store.upgrade().unwrap());
                assert_eq!(all(store.log_all()), log);
            }
            (folder, store)
        });
    }
}

fn cards(store: &Store) -> Vec<u32> {
    all(store.read().unwrap().keys::<Card>(..))
}

#[test]
fn links_that_the_release_pruned_are_never_guessed() {
    in_both_formats(|open| {
        let [(_a, laptop), (_b, phone), (_c, backup)] =
            ["laptop", "phone", "backup"].map(|name| open(name, Store::options()));
        assert!(matches!(laptop.pull(&phone), Err(Error::Pruned { .. })));
        assert!(matches!(phone.pull(&laptop), Err(Error::Pruned { .. })));
        assert_eq!((cards(&laptop), cards(&phone)), (vec![1, 3, 4, 9], vec![1, 2, 7]));

        // Now the phone has those links, and the laptop can go by them.
        phone.fetch(&backup, "main").unwrap();
        laptop.pull(&phone).unwrap();
        phone.pull(&laptop).unwrap();
        for store in [laptop, phone] {
            assert_eq!(
                (cards(&store), store.verify().unwrap().problems),
                (vec![1, 3, 4, 7, 9], vec![])
            );
        }
    });
}

#[test]
fn migrations_that_the_release_ran_are_neither_repeated_nor_missed() {
    in_both_formats(|open| {
        let items = |store: &Store| all(store.read().unwrap().iter::<Cents>());
        let (_folder, shop) = open("shop", Store::options());
        assert!(
            matches!(shop.merge("old"), Err(Error::Schema(error)) if matches!(error.kind(), ErrorKind::MissingMigration { .. }))
        );
        shop.merge("both").unwrap();
        assert_eq!(shop.transact("Again", |tx| tx.migrate(to_cents)).unwrap(), 0);
        assert_eq!(items(&shop), [to_cents(euros(1, "screw", 4))]);

        let (_folder, shop) =
            open("shop", Store::options().migrations(Migrations::new().then("cents", to_cents)));
        assert_eq!(shop.migrate().unwrap(), [""; 0]);
        shop.merge("old").unwrap();
        shop.merge("both").unwrap();
        assert_eq!(items(&shop), [euros(1, "screw", 4), euros(2, "tape", 5)].map(to_cents));
    });
}

#[test]
fn every_version_of_a_large_record_is_there() {
    in_both_formats(|open| {
        let (_folder, shop) = open("shop", Store::options());
        for edits in 0..3 {
            let view = shop.at(format!("main~{}", 2 - edits)).unwrap();
            assert_eq!(view.get::<Note>(1).unwrap(), Some(note(edits)));
        }
        assert_eq!(shop.verify().unwrap().problems, []);
    });
}
