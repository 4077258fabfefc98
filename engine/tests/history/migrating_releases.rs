//! Five releases of one program, and the stores that they leave.

use std::sync::Arc;

use pipbag::backend::MemoryBackend;
use pipbag::schema::ErrorKind;
use pipbag::{Error, Format, Migrations, Result, Store};

use crate::support::{put, records};

macro_rules! versions {
    ($($name:ident { $($fields:tt)* })*) => {$(
        #[derive(pipbag::Bag, pipbag::Record, Clone, Debug, PartialEq)]
        #[record(table = "things")]
        struct $name { $($fields)* }
    )*};
}

versions! {
    V1 { #[record(key)] id: u32, euros: Option<u32> }
    V2 { #[record(key)] id: u32, cents: Option<u32> }
    V3 { #[record(key)] id: u32, cents: Option<u32>, tax: Option<u32> }
    V4 { #[record(key)] id: u32, cents: Option<u32>, gross: Option<u32> }
    V5 { #[record(key)] id: u32, label: Option<String> }
    IndexedV1 { #[record(key)] id: u32, #[record(index)] euros: Option<u32>, note: Option<char> }
    WiderV2 { #[record(key)] id: u32, cents: Option<u32>, note: Option<char> }
    Tripled { #[record(key)] id: u32, euros: Option<u32> }
    Doubled { #[record(key)] id: u32, euros: Option<u32> }
}

fn to_v2(old: V1) -> V2 {
    V2 { id: old.id, cents: old.euros.map(|euros| euros * 100) }
}

fn migrations(release: usize) -> Migrations {
    let steps: [fn(Migrations) -> Migrations; 4] = [
        |list| list.then("cents", to_v2),
        |list| list.then("tax", |V2 { id, cents }| V3 { id, cents, tax: cents.map(|it| it / 10) }),
        |list| {
            list.then("gross", |V3 { id, cents, tax }| V4 {
                id,
                cents,
                gross: cents.zip(tax).map(|(a, b)| a + b),
            })
        },
        |list| {
            list.then("label", |V4 { id, gross, .. }| V5 {
                id,
                label: gross.map(|it| it.to_string()),
            })
        },
    ];
    steps[..release - 1].iter().fold(Migrations::new(), |list, add| add(list))
}

fn open(backend: &Arc<MemoryBackend>, format: Format, list: Migrations) -> Result<Store> {
    Store::options().format(format).migrations(list).open_backend(backend.clone())
}

fn write_first_record(store: &Store, release: usize) {
    let (id, cents) = (1, Some(300));
    match release {
        1 => put(store, &[V1 { id, euros: Some(3) }]),
        2 => put(store, &[V2 { id, cents }]),
        3 => put(store, &[V3 { id, cents, tax: Some(30) }]),
        4 => put(store, &[V4 { id, cents, gross: Some(330) }]),
        _ => put(store, &[V5 { id, label: Some("330".into()) }]),
    };
}

#[test]
fn the_last_opens_the_store_of_any_other_and_migrates_it_once() {
    for format in [Format::V1, Format::V2] {
        // A store may also come from a program that told it of no migration.
        for (release, told) in (1..=5).flat_map(|release| [(release, release), (release, 1)]) {
            let backend = Arc::new(MemoryBackend::new());
            write_first_record(&open(&backend, format, migrations(told)).unwrap(), release);
            let [first, second] =
                [(); 2].map(|()| open(&backend, format, migrations(5)).unwrap().read().unwrap());
            assert_eq!(first.commit_id(), second.commit_id());
            let label = second.get::<V5>(1).unwrap().unwrap().label;
            assert_eq!(label.as_deref(), Some("330"), "{format:?}, release {release}, told {told}");
            let names: &[_] =
                if format == Format::V1 { &[] } else { &["cents", "tax", "gross", "label"] };
            assert_eq!(second.migrations().unwrap(), names);
        }
    }
}

#[test]
fn another_branch_is_migrated_on_request_and_a_read_only_store_never() {
    let backend = Arc::new(MemoryBackend::new());
    let store = open(&backend, Format::V2, migrations(1)).unwrap();
    write_first_record(&store, 1);
    store.create_branch("draft").unwrap();
    let reader =
        Store::options().read_only(true).migrations(migrations(3)).open_backend(backend.clone());
    assert_eq!(reader.unwrap().read().unwrap().migrations().unwrap(), [""; 0]);

    let draft = open(&backend, Format::V2, migrations(3)).unwrap().branch("draft").unwrap();
    assert_eq!(draft.migrate().unwrap(), ["cents", "tax"]);
    assert_eq!(draft.migrate().unwrap(), [""; 0]);
}

#[test]
fn a_function_that_fails_names_its_record_and_changes_nothing() {
    let backend = Arc::new(MemoryBackend::new());
    let store = open(&backend, Format::V2, migrations(1)).unwrap();
    put(&store, &[V1 { id: 1, euros: Some(3) }, V1 { id: 2, euros: None }]);
    let strict = |old: V1| old.euros.map(|_| to_v2(old)).ok_or("no price");
    let error =
        open(&backend, Format::V2, Migrations::new().try_then("cents", strict)).unwrap_err();
    assert_eq!(
        error.to_string(),
        r#"the migration "cents" of table "things" failed on the record 2: no price"#
    );
    assert_eq!(std::error::Error::source(&error).unwrap().to_string(), "no price");
    assert_eq!(records::<V1>(&store).len(), 2);
}

#[test]
fn a_panic_that_is_caught_leaves_the_transaction_as_it_was() {
    let store = Store::memory().unwrap();
    put(&store, &[1, 2].map(|id| V1 { id, euros: Some(3) }));
    let mut tx = store.write().unwrap();
    let migrate = || tx.migrate(|old: V1| if old.id == 2 { panic!("a bug") } else { to_v2(old) });
    std::panic::catch_unwind(std::panic::AssertUnwindSafe(migrate)).unwrap_err();
    assert_eq!(tx.migrate(to_v2).unwrap(), 2);
}

#[test]
fn one_without_a_name_runs_once_though_its_types_gain_fields_or_it_gains_a_name() {
    for format in [Format::V1, Format::V2] {
        let backend = Arc::new(MemoryBackend::new());
        let store = open(&backend, format, migrations(1)).unwrap();
        write_first_record(&store, 1);
        let wider = |old: IndexedV1| WiderV2 { id: old.id, cents: old.euros, note: old.note };
        let counts = [
            store.transact("First", |tx| tx.migrate(to_v2)),
            store.transact("Again", |tx| tx.migrate(to_v2)),
            store.transact("Wider", |tx| tx.migrate(wider)),
        ];
        assert_eq!(counts.map(Result::unwrap), [1, 0, 0]);
        let store = open(&backend, format, migrations(2)).unwrap();
        assert_eq!(records::<V2>(&store), [V2 { id: 1, cents: Some(300) }]);
    }
}

#[test]
fn one_that_changes_only_values_runs_once_or_asks_for_the_upgrade() {
    let double = || {
        Migrations::new()
            .then("double", |V1 { id, euros }| Doubled { id, euros: euros.map(|it| it * 2) })
    };
    let backend = Arc::new(MemoryBackend::new());
    let store = open(&backend, Format::V1, migrations(1)).unwrap();
    write_first_record(&store, 1);
    assert!(matches!(open(&backend, Format::V1, double()), Err(Error::NeedsUpgrade { .. })));
    store.upgrade().unwrap();
    (0..2).for_each(|_| drop(open(&backend, Format::V2, double()).unwrap()));
    assert_eq!(records::<V1>(&store), [V1 { id: 1, euros: Some(6) }]);
}

#[test]
fn two_without_names_that_change_only_values_each_run_once() {
    let store = Store::memory().unwrap();
    write_first_record(&store, 1);
    for _start in 0..2 {
        let double = |V1 { id, euros }| Doubled { id, euros: euros.map(|it| it * 2) };
        let triple = |Doubled { id, euros }| Tripled { id, euros: euros.map(|it| it * 3) };
        store.transact("Start", |tx| tx.migrate(double).and_then(|_| tx.migrate(triple))).unwrap();
        assert_eq!(records::<V1>(&store), [V1 { id: 1, euros: Some(18) }]);
    }
}

#[test]
fn a_function_from_a_type_to_itself_is_an_edit_and_runs_each_time() {
    let store = Store::memory().unwrap();
    write_first_record(&store, 1);
    let raise = |old: V1| V1 { euros: old.euros.map(|it| it + 1), ..old };
    (0..2).for_each(|_| assert_eq!(store.transact("Raise", |tx| tx.migrate(raise)).unwrap(), 1));
    assert_eq!(records::<V1>(&store), [V1 { id: 1, euros: Some(5) }]);
}

#[test]
fn records_that_are_in_the_new_form_already_are_left_alone() {
    let store = Store::memory().unwrap();
    write_first_record(&store, 1);
    put(&store, &[V2 { id: 2, cents: Some(5) }]);
    assert_eq!(store.transact("Cents", |tx| tx.migrate(to_v2)).unwrap(), 1);
    assert_eq!(
        records::<V2>(&store),
        [V2 { id: 1, cents: Some(300) }, V2 { id: 2, cents: Some(5) }]
    );
}

#[test]
fn a_replaced_version_cannot_write_until_the_table_is_removed() {
    let store = Store::memory().unwrap();
    write_first_record(&store, 1);
    store.transact("Cents", |tx| tx.migrate(to_v2)).unwrap();
    let old = store.transact("Old", |tx| tx.put(&V1 { id: 2, euros: Some(5) }));
    let unseen =
        store.transact("Unseen", |tx| tx.put(&IndexedV1 { id: 2, euros: Some(5), note: None }));
    for result in [old, unseen] {
        assert!(
            matches!(&result, Err(Error::Schema(error)) if matches!(error.kind(), ErrorKind::Migrated { .. })),
            "{result:?}"
        );
    }

    store.transact("Drop", |tx| tx.remove_table("things")).unwrap();
    write_first_record(&store, 1);
    assert_eq!(store.transact("Cents", |tx| tx.migrate(to_v2)).unwrap(), 1);
}
