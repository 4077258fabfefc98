use std::collections::{BTreeMap, BTreeSet};

use fastrand::Rng;
use pipbag::{Bag, Error, Query, Record, Store};

#[derive(Bag, Record, Clone, Debug, PartialEq)]
struct Item {
    #[record(key)]
    id: i16,
    #[record(index)]
    grade: u8,
    #[record(index)]
    word: String,
    #[record(index(each))]
    tags: Vec<u8>,
}

type Predicate = Box<dyn Fn(&Item) -> bool>;

/// Few letters, of every UTF-8 length, so that words are often near each other.
fn word(random: &mut Rng) -> String {
    let letters = ['e', 'é', 'ب', 'ت', '語', '話', '𠮷'];
    (0..random.u8(..4)).map(|_| letters[random.usize(..letters.len())]).collect()
}

fn item(random: &mut Rng) -> Item {
    let tags = (0..random.u8(..4)).map(|_| random.u8(..4)).collect();
    Item { id: random.i16(-15..15), grade: random.u8(..4), word: word(random), tags }
}

/// A query, and the same as a test of one record.
fn query(random: &mut Rng, depth: u8) -> (Query<Item>, Predicate) {
    let (low, high, text) = (random.u8(..4), random.u8(..4), word(random));
    match random.u8(..if depth == 0 { 7 } else { 10 }) {
        0 => (Item::GRADE.range(low..=high), Box::new(move |i| (low..=high).contains(&i.grade))),
        1 => (Item::GRADE.range(low..high), Box::new(move |i| (low..high).contains(&i.grade))),
        2 => (Item::GRADE.range(..high), Box::new(move |i| i.grade < high)),
        3 => (Item::TAGS.range(low..), Box::new(move |i| i.tags.iter().any(|&tag| tag >= low))),
        4 => (Item::TAGS.eq(low), Box::new(move |i| i.tags.contains(&low))),
        5 => (Item::WORD.prefix(&text), Box::new(move |i| i.word.starts_with(&text))),
        6 => {
            let (distance, query) = (low % 3, Item::WORD.fuzzy(&text, low % 3));
            (query, Box::new(move |i| strsim::levenshtein(&i.word, &text) <= distance.into()))
        }
        operator => {
            let ((a, is_a), (b, is_b)) = (query(random, depth - 1), query(random, depth - 1));
            match operator {
                7 => (a.and(b), Box::new(move |i| is_a(i) && is_b(i))),
                8 => (a.or(b), Box::new(move |i| is_a(i) || is_b(i))),
                _ => (!a, Box::new(move |i| !is_a(i))),
            }
        }
    }
}

/// Asks a view or a transaction a few random things.
macro_rules! compare {
    ($reader:expr, $model:expr, $random:expr) => {
        for _ in 0..6 {
            let (query, matches) = query($random, 2);
            let mut expected: Vec<_> = $model.values().filter(|i| matches(i)).cloned().collect();
            let find = |query| $reader.find(query).unwrap().map(Result::unwrap).collect::<Vec<_>>();

            let mut unordered: Vec<Item> = find(query.clone());
            unordered.sort_by_key(|item| item.id);
            assert_eq!(unordered, expected, "{query:?}");
            assert_eq!($reader.count(query.clone()).unwrap(), expected.len() as u64, "{query:?}");

            expected.sort_by(|a, b| (&b.word, b.id).cmp(&(&a.word, a.id)));
            assert_eq!(find(query.clone().order_by(Item::WORD).rev()), expected, "{query:?}");
        }
        let mut counts = BTreeMap::new();
        for tag in $model.values().flat_map(|item| BTreeSet::from_iter(&item.tags)) {
            *counts.entry(*tag).or_insert(0_u64) += 1;
        }
        let distinct: Vec<_> = $reader.distinct(Item::TAGS).unwrap().map(Result::unwrap).collect();
        assert_eq!(distinct, Vec::from_iter(counts));
    };
}

#[test]
fn random_writes_and_queries_match_a_model_across_checkpoints_and_reopens() {
    let (folder, random) = (tempfile::tempdir().unwrap(), &mut Rng::with_seed(1));
    let mut store = Store::open(folder.path()).unwrap();
    let mut model = BTreeMap::<i16, Item>::new();
    for _ in 0..80 {
        let mut tx = store.write().unwrap();
        for _ in 0..random.u8(1..8) {
            let item = item(random);
            if random.u8(..4) == 0 {
                assert_eq!(tx.remove::<Item>(item.id).unwrap(), model.remove(&item.id).is_some());
            } else {
                tx.put(&item).unwrap();
                model.insert(item.id, item);
            }
        }
        compare!(tx, model, random);
        tx.commit("Change some items").unwrap();
        match random.u8(..6) {
            0 | 1 => store.checkpoint().unwrap(),
            2 => {
                drop(store);
                store = Store::open(folder.path()).unwrap();
            }
            _ => {}
        }
        compare!(store.read().unwrap(), model, random);
    }
}

#[derive(Bag, Record)]
#[record(index(name = "full_name", fields(first, last), unique))]
struct User {
    #[record(key)]
    id: u8,
    first: String,
    last: String,
    #[record(unique(case_insensitive))]
    login: Option<String>,
}

fn put(store: &Store, users: &[(u8, &str, &str, Option<&str>)]) -> pipbag::Result<()> {
    store.transact("Put users", |tx| {
        users.iter().try_for_each(|&(id, first, last, login)| {
            tx.put(&User {
                id,
                first: first.into(),
                last: last.into(),
                login: login.map(Into::into),
            })
        })
    })
}

#[test]
fn only_real_duplicates_are_refused() {
    for checkpoint in [false, true] {
        let store = Store::memory().unwrap();
        put(&store, &[(1, "ab", "c", None), (2, "a", "bc", None), (3, "", "", Some(""))]).unwrap();
        put(&store, &[(4, "d", "", Some("root"))]).unwrap();
        if checkpoint {
            store.checkpoint().unwrap();
        }
        for duplicate in [(5, "ab", "c", None), (5, "e", "", Some("")), (5, "e", "", Some("ROOT"))]
        {
            assert!(matches!(put(&store, &[duplicate]), Err(Error::NotUnique { .. })));
        }

        put(&store, &[(3, "d", "", Some("root")), (4, "", "", Some(""))]).unwrap();
        let swapped = store.read().unwrap().find_keys(User::LOGIN.eq("root")).unwrap();
        assert_eq!(swapped.map(Result::unwrap).collect::<Vec<_>>(), [3]);
    }
}
