//! What counts as a duplicate, and when.

use pipbag::{Bag, Error, Record, Store};

use crate::support::{current, keys, memory, put, try_put};

#[derive(Bag, Record, Clone, Debug, Default, PartialEq)]
#[record(index(name = "full_name", fields(first, last), unique))]
struct User {
    #[record(key)]
    id: u32,
    first: String,
    last: Option<String>,
    #[record(unique)]
    email: Option<String>,
    #[record(index(unique, each, case_insensitive))]
    handles: Vec<String>,
}

fn with_email(id: u32, email: Option<&str>) -> User {
    User { id, email: email.map(Into::into), ..User::default() }
}

/// The index that refuses the records. Nothing may have been committed.
fn refusing_index(store: &Store, users: &[User]) -> String {
    let before = store.read().unwrap().commit_id();
    let Err(Error::NotUnique { index, .. }) = try_put(store, users) else { panic!("accepted") };
    assert_eq!(store.read().unwrap().commit_id(), before);
    index
}

#[test]
fn compound_values_are_compared_part_by_part() {
    let named = |id, first: &str, last: &str| User {
        id,
        first: first.into(),
        last: Some(last.into()),
        ..User::default()
    };
    let store = memory();
    put(&store, &[named(1, "ab", "c"), named(2, "a", "bc"), named(3, "a\0", "bc")]);
    assert_eq!(refusing_index(&store, &[named(4, "a", "bc")]), "full_name");
}

#[test]
fn none_is_never_a_duplicate_and_differs_from_empty_text() {
    let store = memory();
    put(&store, &[with_email(1, None), with_email(2, None), with_email(3, Some(""))]);
    let view = store.read().unwrap();
    assert_eq!(keys(&view, User::EMAIL.is_none()), [1, 2]);
    assert_eq!(keys(&view, User::EMAIL.eq("")), [3]);
    assert_eq!(refusing_index(&store, &[with_email(4, Some(""))]), "email");
}

#[test]
fn a_duplicate_is_found_wherever_the_first_record_is() {
    let (store, first, second) = (memory(), with_email(1, Some("a")), with_email(2, Some("a")));
    assert_eq!(refusing_index(&store, &[first.clone(), second.clone()]), "email");
    put(&store, &[first]);
    store.checkpoint().unwrap();
    let message = try_put(&store, &[second]).unwrap_err().to_string();
    assert!(
        message.contains(r#""email" of table "User" would hold "a" for both 1 and 2"#),
        "{message}"
    );
}

#[test]
fn two_records_swap_their_values_in_one_transaction() {
    for checkpoint in [false, true] {
        let store = memory();
        put(&store, &[with_email(1, Some("a")), with_email(2, Some("b"))]);
        if checkpoint {
            store.checkpoint().unwrap();
        }
        put(&store, &[with_email(1, Some("b")), with_email(2, Some("a"))]);
        assert_eq!(keys(&store.read().unwrap(), User::EMAIL.is_some()), [2, 1]);
    }
}

#[test]
fn a_value_is_free_again_once_its_record_is_gone() {
    let store = memory();
    put(&store, &[with_email(1, Some("a"))]);
    store.checkpoint().unwrap();
    store.transact("Remove", |tx| tx.remove::<User>(1)).unwrap();
    put(&store, &[with_email(2, Some("a"))]);
    put(&store, &[User { first: "Ada".into(), ..with_email(2, Some("a")) }]);
    assert_eq!(keys(&store.read().unwrap(), User::EMAIL.eq("a")), [2]);
}

#[test]
fn items_clash_between_records_in_any_case_but_not_within_one() {
    let user = |id, handles: [&str; 2]| User {
        id,
        handles: handles.map(Into::into).into(),
        ..User::default()
    };
    let store = memory();
    put(&store, &[user(1, ["Straße", "STRASSE"])]);
    assert_eq!(refusing_index(&store, &[user(2, ["other", "strasse"])]), "handles");
}

#[test]
fn insert_refuses_a_key_that_exists_and_the_transaction_goes_on() {
    let store = memory();
    put(&store, &[with_email(1, None)]);
    let mut tx = store.write().unwrap();
    tx.insert(&with_email(2, None)).unwrap();
    for id in [1, 2] {
        assert!(matches!(tx.insert(&with_email(id, Some("x"))), Err(Error::DuplicateKey { .. })));
    }
    tx.commit("Insert").unwrap();
    assert_eq!(current::<User>(&store), [with_email(1, None), with_email(2, None)]);
}
