//! Queries whose answers span many blocks of records and many pages of an index.

use std::collections::BTreeMap;

use fastrand::Rng;
use pipbag::{Bag, Query, Record, View};

use crate::support::{Folder, collect, keys, put};

#[derive(Bag, Record, Clone)]
struct Entry {
    #[record(key)]
    id: u32,
    #[record(index)]
    word: String,
    #[record(index)]
    common: bool,
}

fn word(rng: &mut Rng) -> String {
    (0..rng.usize(3..7)).map(|_| rng.char('a'..='h')).collect()
}

fn check(rng: &mut Rng, view: &View, model: &BTreeMap<u32, Entry>) {
    let mut by_word: Vec<_> = model.values().collect();
    by_word.sort_by_key(|entry| &entry.word);
    let ids = |holds: &dyn Fn(&Entry) -> bool| -> Vec<u32> {
        by_word.iter().filter(|entry| holds(entry)).map(|entry| entry.id).collect()
    };
    let (from, near) = (word(rng), word(rng));
    assert_eq!(keys(view, Entry::WORD.range(&from..)), ids(&|entry| entry.word >= from));
    assert_eq!(keys(view, Entry::WORD.regex(".*hh")), ids(&|entry| entry.word.ends_with("hh")));
    let is_near = |entry: &Entry| strsim::levenshtein(&entry.word, &near) <= 2;
    assert_eq!(keys(view, Entry::WORD.fuzzy(&near, 2)), ids(&is_near));

    let common = model.values().filter(|entry| entry.common).map(|entry| entry.id).collect();
    let backwards = Query::all().order_by(Entry::WORD).rev();
    let all_backwards = ids(&|_| true).into_iter().rev().collect();
    let paged: [(_, Vec<_>); 2] = [(Entry::COMMON.eq(true), common), (backwards, all_backwards)];
    for (query, expected) in paged {
        let mut cursor = None;
        for page in expected.chunks(700).chain([&[][..]]) {
            let mut found = view.find_keys(query.clone().limit(700).after(cursor)).unwrap();
            assert_eq!(collect(Ok(found.by_ref())), page);
            cursor = found.cursor();
        }
    }
}

#[test]
fn overlays_on_a_large_snapshot_match_a_model() {
    let (rng, folder, mut model) = (&mut Rng::with_seed(9), Folder::new(), BTreeMap::new());
    for count in [6000, 1200, 100] {
        let store = folder.open();
        store.checkpoint().unwrap();
        let entry = |_| Entry { id: rng.u32(..12_000), word: word(rng), common: rng.u8(..) > 20 };
        let entries: Vec<_> = (0..count).map(entry).collect();
        put(&store, &entries);
        model.extend(entries.into_iter().map(|entry| (entry.id, entry)));

        let mut tx = store.write().unwrap();
        for id in (rng.u32(..11_000)..).take(300) {
            assert_eq!(tx.remove::<Entry>(id).unwrap(), model.remove(&id).is_some());
        }
        tx.commit("Remove a run of entries").unwrap();
        check(rng, &store.read().unwrap(), &model);
    }
}
