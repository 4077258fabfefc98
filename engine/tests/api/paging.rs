//! Resuming a query from a cursor.

use pipbag::{Cursor, Query, View};

use crate::querying::{Book, books};
use crate::support::{at_every_stage, keys, memory, put};

fn page(view: &View, query: &Query<Book>, after: Option<Cursor>) -> (Vec<u32>, Option<Cursor>) {
    let mut found = view.find(query.clone().after(after)).unwrap();
    let ids = found.by_ref().map(|book| book.unwrap().id).collect();
    // As a web application would, by way of text.
    (ids, found.cursor().map(|cursor| cursor.to_string().parse().unwrap()))
}

#[test]
fn pages_of_any_size_add_up_to_the_whole() {
    let queries = [
        Query::all(),
        Book::YEAR.range(1962..),
        Book::TAGS.eq("space"),
        Book::TAGS.prefix("s"),
        Book::AUTHOR.regex(".*e.*"),
        (!Book::AUTHOR.eq("Lem")).order_by(Book::STARS),
        Query::all().order_by(Book::TAGS),
    ];
    at_every_stage(&books(), |view| {
        for query in queries.iter().flat_map(|query| [query.clone(), query.clone().rev()]) {
            let whole = keys(view, query.clone());
            for size in 1..=3 {
                let (query, mut cursor) = (query.clone().limit(size), None);
                for expected in whole.chunks(size).chain([&[][..]]) {
                    let (ids, next) = page(view, &query, cursor);
                    assert_eq!(ids, expected, "{query:?}");
                    cursor = next;
                }
            }
        }
    });
}

#[test]
fn a_cursor_outlives_its_record() {
    let (store, query) = (memory(), Book::YEAR.range(..).limit(3));
    put(&store, &books());
    let (first, cursor) = page(&store.read().unwrap(), &query, None);
    assert_eq!(first, [3, 4, 2]);

    store.transact("Remove the last one seen", |tx| tx.remove::<Book>(2)).unwrap();
    put(&store, &[0, 6].map(|id| Book { id, ..books().remove(1) }));
    store.checkpoint().unwrap();
    assert_eq!(page(&store.read().unwrap(), &query, cursor).0, [5, 6, 1]);
}
