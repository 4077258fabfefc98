//! Takes the input as the files of a store, each after its name, and uses that store.
//!
//! The checksums are forged, so wrong answers are to be expected. Only a panic, a hang or a large
//! allocation is a finding.

use std::hint::black_box;
use std::io::Write;
use std::sync::Arc;

use pipbag::backend::{Backend, MemoryBackend};
use pipbag::{Format, Query, Resolver, Result, Store, Table, View};

use crate::types::{Book, LaterBook, Page, book, later_book};
use crate::{parts, reseal};

/// No listing of a store that fits in an input has this many items.
const ENDLESS: usize = 20_000;

pub fn check(input: &[u8]) {
    let open = |backend| Store::options().create(false).open_backend(backend);
    if let Ok(store) = open(unpack(input)) {
        read(&store);
        black_box(store.verify().is_ok());
        write(&store);
    }
    let backend = unpack(input);
    if let Ok(store) = Store::options().repair_backend(backend.clone()).and_then(|_| open(backend))
    {
        store.read().iter().for_each(query);
    }
}

fn read(store: &Store) {
    black_box((store.stats().is_ok(), store.branches().is_ok(), store.tags().is_ok()));
    for commit in list(store.log_all()) {
        if let Ok(view) = store.at(commit.id) {
            view.tables().iter().flatten().for_each(read_untyped);
        }
    }
    if let Ok(view) = store.read() {
        query(&view);
    }
    list(store.history::<Book>("isbn-1"));
    for (from, to) in [("main~1", "main"), ("draft", "first")] {
        list(store.diff_untyped(from, to)).iter().for_each(|change| _ = black_box(change.fields()));
    }
}

fn read_untyped(table: &Table) {
    black_box(table.len().is_ok());
    for row in list(table.iter()) {
        black_box((row.value().is_ok(), row.key().is_ok_and(|key| table.get(&key).is_ok())));
    }
}

fn query(view: &View) {
    black_box((view.get::<Book>("isbn-1").is_ok(), view.get::<LaterBook>("isbn-2").is_ok()));
    list(view.range::<Book>("isbn-1"..).map(Iterator::rev));
    list(view.distinct(Book::TAGS));
    let queries = [
        Book::AUTHOR.eq("HERBERT"),
        Book::AUTHOR.fuzzy("le gin", 1).or(Book::SHELF.eq(Some(2))),
        Book::YEAR.range(1961..).and(!Book::TAGS.eq("tag-0")),
        Query::all().order_by(Book::YEAR).rev().limit(3),
    ];
    for query in queries {
        black_box(view.count(query.clone()).is_ok());
        list(view.find(query));
    }
}

/// Each step is tried whether or not the one before it worked.
fn write(store: &Store) {
    let edit = store.transact("Edit", |tx| {
        tx.put(&book(4))?;
        tx.remove::<Book>("isbn-1")
    });
    black_box(edit.is_ok());
    black_box(store.merge_with("draft", Resolver::theirs()).is_ok());
    black_box((store.checkpoint().is_ok(), store.compact().is_ok(), store.prune("main").is_ok()));
}

/// The items up to the first error.
fn list<T>(items: Result<impl Iterator<Item = Result<T>>>) -> Vec<T> {
    let items: Vec<_> = items.into_iter().flatten().map_while(Result::ok).take(ENDLESS).collect();
    assert!(items.len() < ENDLESS, "a listing does not end");
    items
}

fn unpack(input: &[u8]) -> Arc<dyn Backend> {
    let parts: Vec<_> = parts::split(input).collect();
    let (pairs, _) = parts.as_chunks();
    let mut files: Vec<_> = pairs.iter().map(|[_, bytes]| bytes.to_vec()).collect();
    reseal::pippin(&mut files);

    let backend = MemoryBackend::new();
    for ([name, _], bytes) in pairs.iter().zip(files) {
        // A name may be invalid or repeated.
        let _ = backend.create(&String::from_utf8_lossy(name)).and_then(|mut file| {
            file.write_all(&bytes)?;
            file.finish()
        });
    }
    Arc::new(backend)
}

fn pack(backend: &MemoryBackend) -> Vec<u8> {
    let mut names = backend.list().unwrap();
    // Resealing wants the root, then the logs, then the files that name their states.
    names.sort_by_key(|name| (name.ends_with(".bag"), name.ends_with(".piplog")));
    let files = names.into_iter().flat_map(|name| {
        let file = backend.open(&name).unwrap();
        let mut bytes = vec![0; file.size().unwrap() as usize];
        file.read_at(0, &mut bytes).unwrap();
        [name.into_bytes(), bytes]
    });
    let files: Vec<_> = files.collect();
    parts::join(&files.iter().map(Vec::as_slice).collect::<Vec<_>>())
}

/// A store of each format at several ages, and then one for each code that small stores never use.
pub fn seeds() -> Vec<Vec<u8>> {
    let mut seeds = Vec::new();
    for format in [Format::V1, Format::V2] {
        let backend = MemoryBackend::new();
        grow(&backend, format, || seeds.push(pack(&backend))).unwrap();
    }
    seeds.extend([with_symbols(), with_dictionary()].map(Result::unwrap));
    seeds
}

/// Random digits get a table of symbols.
fn with_symbols() -> Result<Vec<u8>> {
    let mut random = fastrand::Rng::with_seed(0);
    only_a_snapshot(40, || (0..3500).map(|_| random.digit(16)).collect())
}

/// Text that repeats gets a dictionary.
fn with_dictionary() -> Result<Vec<u8>> {
    only_a_snapshot(160, || "It was a dark and stormy night. ".repeat(110))
}

fn only_a_snapshot(pages: u32, mut text: impl FnMut() -> String) -> Result<Vec<u8>> {
    let backend = MemoryBackend::new();
    let store = Store::options().open_backend(Arc::new(backend.clone()))?;
    store.transact("Add a book", |tx| tx.put(&book(1)))?;
    let pages = Vec::from_iter((0..pages).map(|number| Page { number, text: text() }));
    store.transact("Add pages", |tx| pages.iter().try_for_each(|page| tx.put(page)))?;
    store.prune("main")?;
    Ok(pack(&backend))
}

fn grow(backend: &MemoryBackend, format: Format, mut keep: impl FnMut()) -> Result<()> {
    // Short ids collide, and a short log rolls over.
    let options = Store::options().format(format).id_bits(2).log_size(2_000);
    let store = options.open_backend(Arc::new(backend.clone()))?;
    store.transact("Add books", |tx| (0..4).try_for_each(|number| tx.put(&book(number))))?;
    keep();
    store.checkpoint()?;
    keep();
    store
        .transact("Add a long page", |tx| tx.put(&Page { number: 0, text: "la ".repeat(1500) }))?;
    store.create_tag("first", "main")?;
    store.create_branch("draft")?.transact("Add prices", |tx| tx.put(&later_book(1)))?;
    store.transact("Edit", |tx| {
        tx.put(&Book { year: 2000, ..book(1) })?;
        tx.remove::<Book>("isbn-3")
    })?;
    keep();
    store.checkpoint()?;
    keep();
    store.prune("main")?;
    keep();
    Ok(())
}

#[cfg(test)]
mod tests {
    use memchr::memmem;

    use super::*;

    /// The first seed has the record in its log, and the second in a snapshot too.
    #[test]
    fn a_mutated_record_gets_past_every_checksum() {
        for mut input in seeds().into_iter().take(2) {
            let author = memmem::rfind(&input, b"Le Guin").unwrap();
            input[author] = b'D';
            let store = Store::options().open_backend(unpack(&input)).unwrap();
            let found = store.read().unwrap().get::<Book>("isbn-1").unwrap().unwrap();
            assert_eq!(found.author, "De Guin");
        }
    }

    #[test]
    fn mutations_reach_the_rows_of_packed_pages() {
        let texts = |input: &[u8]| -> Result<Vec<String>> {
            let store = Store::options().create(false).open_backend(unpack(input))?;
            store.read()?.iter::<Page>()?.map(|page| Ok(page?.text)).collect()
        };
        for seed in [with_symbols(), with_dictionary()].map(Result::unwrap) {
            let original = texts(&seed).unwrap();
            let changes_a_text = |at: usize| {
                let mut input = seed.clone();
                input[at] ^= 1;
                texts(&input).is_ok_and(|texts| texts.len() == original.len() && texts != original)
            };
            let snapshot = memmem::rfind(&seed, b".bag").unwrap();
            assert!((snapshot..seed.len()).step_by(7).any(changes_a_text));
        }
    }
}
