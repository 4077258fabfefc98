//! A commit that has lost a race does what it would have done after the winner.

use std::sync::Arc;

use pipbag::schema::ErrorKind;
use pipbag::{Bag, Error, Record, Result, Store, Transaction};

use crate::support::{Lockless, current, index_names, options, put, versions};

versions! {
    Old { #[record(key)] id: u32, name: char }
    New { #[record(key)] id: u32, #[record(unique)] name: char, stars: Option<u8> }
    Coded { #[record(key)] id: u32, code: u32 }
}

#[derive(Bag, Record, Debug, PartialEq)]
struct Note(#[record(key)] u8);

fn old(id: u32, name: char) -> Old {
    Old { id, name }
}

fn new(id: u32, name: char, stars: u8) -> New {
    New { id, name, stars: Some(stars) }
}

fn encode(tx: &mut Transaction) -> Result<()> {
    tx.migrate(|Old { id, name }| Coded { id, code: name.into() }).map(drop)
}

type Work<'a> = &'a dyn Fn(&mut Transaction) -> Result<()>;

/// Starts from one record, and gives the store once both have committed.
fn race(first: impl Record, loser: Work, winner: Work) -> Result<Store> {
    let backend = Arc::new(Lockless::default());
    let open = || options().transaction_memory(1 << 16).open_backend(backend.clone()).unwrap();
    let (slow, quick) = (open(), open());
    put(&slow, &[first]);
    let mut tx = slow.write().unwrap();
    loser(&mut tx).unwrap();
    quick.transact("Win", winner).unwrap();
    tx.commit_rebasing("Lose").map(|_| quick)
}

#[test]
fn an_insert_stays_an_insert_and_a_put_a_put() {
    let winner: Work = &|tx| tx.put(&old(2, 'w'));
    let insert_then_put: Work = &|tx| tx.insert(&old(2, 'b')).and_then(|()| tx.put(&old(2, 'c')));
    assert!(matches!(race(old(1, 'a'), insert_then_put, winner), Err(Error::DuplicateKey { .. })));

    let remove_then_insert: Work = &|tx| tx.remove::<Old>(2).and_then(|_| tx.insert(&old(2, 'b')));
    let refused_insert: Work = &|tx| tx.insert(&old(1, 'x')).or_else(|_| tx.put(&old(2, 'b')));
    for loser in [remove_then_insert, refused_insert] {
        let store = race(old(1, 'a'), loser, winner).unwrap();
        assert_eq!(current::<Old>(&store), [old(1, 'a'), old(2, 'b')]);
    }
}

#[test]
fn a_removal_also_meets_a_record_that_the_winner_added() {
    let store = race(old(1, 'a'), &|tx| tx.remove::<Old>(2).map(drop), &|tx| tx.put(&old(2, 'w')));
    assert_eq!(current::<Old>(&store.unwrap()), [old(1, 'a')]);
}

#[test]
fn the_winners_unique_index_holds_and_so_does_the_losers() {
    let (strict, duplicate): (Work, Work) = (&|tx| tx.define::<New>(), &|tx| tx.put(&old(2, 'a')));
    for (loser, winner) in [(strict, duplicate), (duplicate, strict)] {
        assert!(matches!(race(old(1, 'a'), loser, winner), Err(Error::NotUnique { .. })));
    }
    let store = race(Note(0), &|tx| tx.put(&old(1, 'a')), &|tx| tx.put(&new(2, 'b', 1))).unwrap();
    assert_eq!(index_names(&store), ["name"]);
}

#[test]
fn hidden_fields_are_the_winners() {
    let store = race(new(1, 'a', 1), &|tx| tx.put(&old(1, 'b')), &|tx| tx.put(&new(1, 'a', 5)));
    assert_eq!(current::<New>(&store.unwrap()), [new(1, 'b', 5)]);
}

#[test]
fn a_removed_table_is_gone_whoever_removed_it() {
    let (remove, add): (Work, Work) = (&|tx| tx.remove_table("things"), &|tx| tx.put(&old(2, 'b')));
    for winner in [add, remove] {
        assert!(
            race(old(1, 'a'), remove, winner).unwrap().read().unwrap().tables().unwrap().is_empty()
        );
    }
    assert_eq!(current::<Old>(&race(old(1, 'a'), add, remove).unwrap()), [old(2, 'b')]);
    let untyped: Work =
        &|tx| tx.put_untyped("things", &tx.table("things")?.get(1)?.unwrap().value()?);
    assert!(matches!(race(old(1, 'a'), untyped, remove), Err(Error::NoSuchTable { .. })));
}

#[test]
fn no_record_misses_a_migration() {
    let add: Work = &|tx| tx.put(&old(2, 'b'));
    assert!(
        matches!(race(old(1, 'a'), add, &encode), Err(Error::Schema(error)) if matches!(error.kind(), ErrorKind::Migrated { .. }))
    );
    assert!(matches!(race(old(1, 'a'), &encode, add), Err(Error::Raced)));
    assert!(matches!(race(Note(0), &encode, add), Err(Error::Raced)));
    let rewrite: Work = &|tx| tx.migrate(|Old { id, .. }| old(id, 'z')).map(drop);
    assert!(matches!(race(old(1, 'a'), rewrite, add), Err(Error::Raced)));
}

#[test]
fn a_migration_is_carried_over_a_change_to_another_table() {
    let loser: Work = &|tx| {
        tx.put(&old(2, 'b'))?;
        encode(tx)?;
        tx.remove::<Coded>(1)?;
        tx.put(&Note(1))
    };
    let store = race(old(1, 'a'), loser, &|tx| tx.put(&Note(2))).unwrap();
    assert_eq!(current::<Coded>(&store), [Coded { id: 2, code: 98 }]);
    assert_eq!(current::<Note>(&store), [Note(1), Note(2)]);
    assert_eq!(store.read().unwrap().migrations().unwrap().len(), 1);
}

#[test]
fn writes_that_have_left_memory_are_made_again_in_order() {
    let loser: Work = &|tx| {
        "xyz".chars().try_for_each(|name| (0..9000).try_for_each(|id| tx.put(&old(id, name))))
    };
    let store = race(old(1, 'a'), loser, &|tx| tx.put(&Note(1))).unwrap();
    assert_eq!(current::<Old>(&store), Vec::from_iter((0..9000).map(|id| old(id, 'z'))));
}

#[test]
fn work_with_its_own_error_runs_again_or_commits_nothing() {
    let backend = Arc::new(Lockless::default());
    let [slow, quick] = [(); 2].map(|()| options().open_backend(backend.clone()).unwrap());
    let mut runs = 0;
    let result = slow.try_transact("Give up", |tx| -> Result<(), Box<dyn std::error::Error>> {
        runs += 1;
        tx.put(&Note(1))?;
        if tx.contains::<Note>(2)? {
            return Err("too late".into());
        }
        Ok(quick.transact("Win", |tx| tx.put(&Note(2)))?)
    });
    assert_eq!((result.unwrap_err().to_string(), runs), ("too late".into(), 2));
    assert_eq!(current::<Note>(&slow), [Note(2)]);
}
