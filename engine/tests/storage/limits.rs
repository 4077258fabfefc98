//! What is at a documented limit is stored, and what is past it is refused without harm.

use pipbag::{Bag, Error, Record, Store};

use crate::model::{Note, add, check_sound, ids};

const KEY_LIMIT: usize = 64 << 10;

#[derive(Bag, Record, Clone, Debug, PartialEq)]
struct Page {
    #[record(key)]
    url: String,
    #[record(index)]
    title: String,
}

#[derive(Bag, Record)]
struct Tree {
    #[record(key)]
    id: u8,
    children: Vec<Tree>,
}

fn page(url_len: usize, title_len: usize) -> Page {
    Page { url: "u".repeat(url_len), title: "t".repeat(title_len) }
}

/// The record must be refused in these words, and leave the transaction usable.
fn assert_refused(record: &impl Record, words: &str) {
    let store = Store::memory().unwrap();
    let mut tx = store.write().unwrap();
    let message = tx.put(record).unwrap_err().to_string();
    assert!(message.contains(words), "{message}");
    tx.put(&crate::model::note(1)).unwrap();
    tx.commit("Go on").unwrap();
    assert_eq!(ids(&store), [1]);
    check_sound(&store).unwrap();
}

#[test]
fn keys_and_indexed_values_may_take_64_kib() {
    let (store, largest) = (Store::memory().unwrap(), page(KEY_LIMIT - 2, KEY_LIMIT - 2));
    store.transact("Add", |tx| tx.put(&largest)).unwrap();
    store.checkpoint().unwrap();
    let mut found = store.read().unwrap().find(Page::TITLE.eq(&largest.title)).unwrap();
    assert_eq!(found.next().unwrap().unwrap(), largest);

    assert_refused(&page(KEY_LIMIT + 1, 1), "a key of table \"Page\" takes");
    assert_refused(&page(1, KEY_LIMIT + 1), "an indexed value of table \"Page\" takes");
}

#[test]
fn a_record_may_take_256_mib() {
    let note = Note { id: 0, colour: 0, body: vec![0; 256 << 20] };
    assert_refused(&note, "the limit is 268435456");
}

#[test]
fn values_may_nest_256_deep() {
    let leaf = || Tree { id: 0, children: Vec::new() };
    let tree = |height| (1..height).fold(leaf(), |child, _| Tree { id: 0, children: vec![child] });
    let store = Store::memory().unwrap();
    store.transact("Add", |tx| tx.put(&tree(256))).unwrap();
    assert!(store.read().unwrap().get::<Tree>(0).unwrap().is_some());
    assert_refused(&tree(257), "256");
}

#[test]
fn a_message_may_take_1_mib_and_a_name_255_bytes() {
    let store = Store::memory().unwrap();
    let commit = |len| store.transact("m".repeat(len), |tx| tx.put(&page(1, len % 2)));
    commit(1 << 20).unwrap();
    assert!(matches!(commit((1 << 20) + 1), Err(Error::TooLarge { .. })));
    add(&store.create_branch(&"b".repeat(255)).unwrap(), 1).unwrap();
    assert!(matches!(store.create_branch(&"b".repeat(256)), Err(Error::InvalidText { .. })));
    check_sound(&store).unwrap();
}

#[test]
fn a_regex_or_an_edit_distance_that_is_too_large_is_refused() {
    let store = Store::memory().unwrap();
    store.transact("Add", |tx| tx.put(&page(1, 3))).unwrap();
    let view = store.read().unwrap();
    assert_eq!(view.count(Page::TITLE.regex(r"\w{1,20}")).unwrap(), 1);
    assert_eq!(view.count(Page::TITLE.fuzzy("abcdefgh", 8)).unwrap(), 1);
    view.count(Page::TITLE.regex("((t{1000}){1000}){1000}")).unwrap_err();
    view.count(Page::TITLE.fuzzy("abcdefgh", 9)).unwrap_err();
}
