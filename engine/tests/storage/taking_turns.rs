//! Writers wait for each other, and readers wait for nobody.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::thread;
use std::time::Duration;

use pipbag::{Error, Store};

use crate::child::{self, Child};
use crate::model::{Note, add, check_sound, ids, note};

const TIMEOUT: Duration = Duration::from_millis(50);

#[test]
fn another_process_keeps_writers_out_until_it_dies() {
    if let Some((_, folder)) = child::role() {
        let store = Store::open(folder).unwrap();
        add(&store, 1).unwrap();
        let mut tx = store.write().unwrap();
        tx.put(&note(2)).unwrap();
        child::say("writing");
        return child::repeat(|_| thread::sleep(TIMEOUT));
    }
    let folder = tempfile::tempdir().unwrap();
    let store = Store::options().lock_timeout(TIMEOUT).open(&folder).unwrap();
    let test = "taking_turns::another_process_keeps_writers_out_until_it_dies";
    let mut holder = Child::start(test, "holder", folder.path());
    assert_eq!(holder.listen().unwrap(), "writing");

    let error = add(&store, 3).unwrap_err();
    assert!(matches!(error, Error::LockTimeout { waited: TIMEOUT, .. }), "{error}");
    assert!(error.to_string().contains(store.location()));
    let repair = Store::options().lock_timeout(TIMEOUT).repair(&folder);
    assert!(matches!(repair, Err(Error::LockTimeout { .. })));
    assert_eq!(ids(&store), [1]);
    check_sound(&store).unwrap();

    holder.kill();
    add(&Store::open(&folder).unwrap(), 3).unwrap();
    assert_eq!(ids(&store), [1, 3]);
}

#[test]
fn another_thread_keeps_writers_out_but_not_readers() {
    let store = Store::options().lock_timeout(TIMEOUT);
    let store = store.open_backend(crate::files::in_memory(&Default::default())).unwrap();
    let mut tx = store.write().unwrap();
    tx.put(&note(1)).unwrap();
    thread::scope(|scope| {
        scope.spawn(|| assert!(matches!(store.write(), Err(Error::LockTimeout { .. }))));
        scope.spawn(|| assert_eq!(ids(&store), [0; 0]));
    });
    tx.commit("Add 1").unwrap();
    assert_eq!(ids(&store), [1]);
}

#[test]
fn a_second_write_on_one_thread_is_an_error() {
    let folder = tempfile::tempdir().unwrap();
    let store = Store::options().lock_timeout(TIMEOUT).open(&folder).unwrap();
    let draft = store.create_branch("draft").unwrap();
    let respelled = Store::options().lock_timeout(TIMEOUT).open(folder.path().join(".")).unwrap();
    let tx = store.write().unwrap();
    for handle in [&store, &draft, &Store::open(&folder).unwrap(), &respelled] {
        assert!(matches!(handle.write(), Err(Error::AlreadyWriting)), "{handle:?}");
        assert!(matches!(handle.compact(), Err(Error::AlreadyWriting)), "{handle:?}");
    }
    assert!(matches!(Store::options().repair(&folder), Err(Error::AlreadyWriting)));
    add(&Store::memory().unwrap(), 1).unwrap();
    drop(tx);
    add(&draft, 1).unwrap();
}

#[test]
fn a_copy_of_a_store_has_a_turn_of_its_own() {
    let (original, copy) = (tempfile::tempdir().unwrap(), tempfile::tempdir().unwrap());
    let store = Store::open(&original).unwrap();
    crate::files::copy_all(original.path(), copy.path());
    let _tx = store.write().unwrap();
    add(&Store::open(&copy).unwrap(), 1).unwrap();
}

#[test]
fn a_panic_abandons_its_transaction_and_nothing_else() {
    let folder = tempfile::tempdir().unwrap();
    let store = Store::options().lock_timeout(TIMEOUT).open(&folder).unwrap();
    add(&store, 1).unwrap();
    let doomed = || {
        store.transact::<()>("Doomed", |tx| {
            tx.put(&note(2))?;
            tx.migrate(|_: Note| -> Note { panic!("on purpose") }).map(drop)
        })
    };
    catch_unwind(AssertUnwindSafe(doomed)).unwrap_err();
    thread::scope(|scope| scope.spawn(doomed).join().unwrap_err());
    add(&store, 3).unwrap();
    assert_eq!(ids(&store), [1, 3]);
    check_sound(&store).unwrap();
}

#[test]
fn threads_that_create_and_write_at_once_lose_no_update() {
    let folder = tempfile::tempdir().unwrap();
    let count_up = || {
        let store = Store::options().checkpoint_after(20 << 10).log_size(4000);
        let store = store.open(folder.path().join("new")).unwrap();
        for _ in 0..15 {
            store.transact("Count", |tx| tx.insert(&note(tx.len::<Note>()? as u32))).unwrap();
            let seen = ids(&store);
            assert!(seen.iter().copied().eq(0..seen.len() as u32));
        }
    };
    thread::scope(|scope| (0..4).for_each(|_| _ = scope.spawn(count_up)));
    let store = Store::open(folder.path().join("new")).unwrap();
    assert_eq!(ids(&store).len(), 60);
    check_sound(&store).unwrap();
}
