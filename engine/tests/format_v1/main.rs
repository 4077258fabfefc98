//! Every release must read all of `store/`, which format version 1 wrote, and write to it.
//!
//! Never regenerate that folder. Its history, with the tags:
//!
//! ```text
//! ancient   books 0..100 as `OldBook`; its parents are pruned
//! (pruned)  books 100..1200 as `OldBook`
//! start     book 7 removed; the history before it is pruned
//! typed     books 1200..1300 as `Book`, which builds its indexes; one `Everything`
//! draft     (a branch) book 1200 has the year 3000
//! merged    book 1200 has another title, and then `draft` is merged
//! main      the synthetic dump imported, then book 8 removed in a commit after the last checkpoint
//! ```
//!
//! Its element ids have only 12 bits, so that some elements hold several records.

#![cfg(feature = "graphs")]
#![allow(clippy::unwrap_used)]

mod device_types;
mod devices;
mod types;

use std::path::Path;
use std::sync::Arc;

use pipbag::graphs::{Archive, Search};
use pipbag::{Change, Error, Format, Merge, Query, Result, Store, View};
use tempfile::TempDir;
use types::{Book, Everything, OldBook, book, everything, old_book, widened};

const HEAD: &str = "eea35d9d8131bf975d38eda184b0cfe3c6107780247f476ecf7c481404b23d45";

fn copy_of(fixture: &str) -> TempDir {
    let copy = tempfile::tempdir().unwrap();
    let fixture = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/format_v1").join(fixture);
    for file in fixture.read_dir().unwrap().map(Result::unwrap) {
        std::fs::copy(file.path(), copy.path().join(file.file_name())).unwrap();
    }
    copy
}

/// Runs `check` on the store as it is, and once it has been upgraded and opened again.
fn before_and_after_upgrading(check: impl Fn(TempDir, Store)) {
    for format in [Format::V1, Format::V2] {
        let copy = copy_of("store");
        let open = || Store::options().create(false).open(&copy).unwrap();
        if format == Format::V2 {
            open().upgrade().unwrap();
        }
        let store = open();
        assert_eq!(store.format().unwrap(), format);
        check(copy, store);
    }
}

fn all<T>(items: Result<impl Iterator<Item = Result<T>>>) -> Vec<T> {
    items.unwrap().map(Result::unwrap).collect()
}

fn books_when_typed() -> Vec<Book> {
    (0..1200).filter(|&number| number != 7).map(widened).chain((1200..1300).map(book)).collect()
}

fn books_at_head() -> Vec<Book> {
    let merged = Book { title: "Retitled".into(), year: 3000, ..book(1200) };
    let books = books_when_typed().into_iter().filter(|book| book.number != 8);
    books.map(|book| if book.number == 1200 { merged.clone() } else { book }).collect()
}

/// Checks the records, and each index against them.
fn assert_books(view: &View, expected: &[Book]) {
    assert_eq!(all(view.iter::<Book>()), expected);
    assert_eq!(view.len::<Book>().unwrap(), expected.len() as u64);
    for book in expected {
        assert_eq!(view.get::<Book>(book.number).unwrap().as_ref(), Some(book));
    }
    type Case = (Query<Book>, fn(&Book) -> bool);
    let cases: [Case; 6] = [
        (Book::AUTHOR.eq("Author 3"), |book| book.author == "Author 3"),
        (Book::TITLE.eq("STRASSE 1234"), |book| book.number == 1234),
        (Book::ISBN.is_none(), |book| book.isbn.is_none()),
        (Book::ISBN.eq("isbn-1250"), |book| book.number == 1250),
        (Book::TAGS.eq("tag 1"), |book| book.tags.contains(&"tag 1".into())),
        (Book::BY_AUTHOR_AND_YEAR.eq(("Author 1", -9)), |book| {
            book.author == "Author 1" && book.year == -9
        }),
    ];
    for (query, matches) in cases {
        let wanted = Vec::from_iter(expected.iter().filter(|book| matches(book)).cloned());
        assert!(!wanted.is_empty());
        assert_eq!(all(view.find(query)), wanted);
    }
}

#[test]
fn every_revision_has_its_records() {
    before_and_after_upgrading(|_copy, store| {
        assert_eq!(
            all(store.at("ancient").unwrap().iter::<OldBook>()),
            Vec::from_iter((0..100).map(old_book))
        );
        let at_start = (0..1200).filter(|&number| number != 7).map(old_book);
        assert_eq!(all(store.at("start").unwrap().iter::<OldBook>()), Vec::from_iter(at_start));
        assert_books(&store.at("typed").unwrap(), &books_when_typed());
        assert_books(&store.read().unwrap(), &books_at_head());

        let changed = Change::Changed { old: book(1200), new: Book { year: 3000, ..book(1200) } };
        assert_eq!(all(store.diff::<Book>("typed", "draft")), [changed]);
        assert_eq!(store.warnings(), [""; 0]);
    });
}

#[test]
fn every_kind_of_field_reads_back() {
    before_and_after_upgrading(|_copy, store| {
        let (view, expected) = (store.read().unwrap(), everything());
        let found = view.get::<Everything>(("with\0zero", i64::MIN)).unwrap().unwrap();
        assert_eq!(format!("{found:?}"), format!("{expected:?}"));
        assert!(Arc::ptr_eq(&found.shared.0, &found.shared.1));
        assert!(Arc::ptr_eq(&found.shared.0, &found.shared.2.upgrade().unwrap()));
        assert_eq!(view.count(Everything::TIME.eq(expected.time)).unwrap(), 1);

        for table in view.tables().unwrap() {
            let values = Vec::from_iter(all(table.iter()).iter().map(|row| row.value().unwrap()));
            assert_eq!(values.len() as u64, table.len().unwrap());
        }
    });
}

#[test]
fn the_history_is_whole() {
    before_and_after_upgrading(|_copy, store| {
        let log = all(store.log("main"));
        let messages = Vec::from_iter(log.iter().map(|commit| &commit.message[..]));
        assert_eq!(messages[..3], ["Remove book 8", "Import the sample", "Merge draft into main"]);
        assert_eq!((log.len(), log[0].id.to_string()), (7, HEAD.into()));
        assert!(log.iter().all(|commit| commit.author.as_deref() == Some("fixture")));
        assert_eq!(store.find_commit("merged^2").unwrap(), store.find_commit("draft").unwrap());
        assert!(matches!(store.at("start~1"), Err(Error::Pruned { .. })));

        let names = |refs: Result<Vec<pipbag::Ref>>| {
            Vec::from_iter(refs.unwrap().into_iter().map(|r| r.name))
        };
        assert_eq!(names(store.branches()), ["draft", "main"]);
        assert_eq!(names(store.tags()), ["ancient", "merged", "start", "typed"]);
        assert_eq!(store.verify().unwrap().problems, []);
    });
}

#[test]
fn the_dump_can_be_searched_loaded_and_exported() {
    before_and_after_upgrading(|_copy, store| {
        let archive = Archive::new(store.read().unwrap());
        let graphs = Vec::from_iter(archive.search(&Search::new()).unwrap().map(Result::unwrap));
        let nodes: usize =
            graphs.iter().map(|graph| archive.load(graph).unwrap().nodes.len()).sum();
        assert_eq!((graphs.len(), nodes), (16, 361));

        let allocates = Search::new().method("Fib.sum").class("NewInstanceNode");
        let first = archive.search(&allocates).unwrap().next().unwrap().unwrap();
        assert_eq!(first.title(), "21:Fib.sum(int)/After parsing");

        let exported = archive.export(&archive.dump("fib.bgv").unwrap(), Vec::new()).unwrap();
        let again = Store::memory().unwrap();
        pipbag::graphs::Import::new().reader("fib.bgv", &exported[..]).run(&again).unwrap();
        assert_eq!(
            Archive::new(again.read().unwrap()).search(&Search::new()).unwrap().count(),
            graphs.len()
        );
    });
}

#[test]
fn it_takes_new_commits() {
    before_and_after_upgrading(|copy, store| {
        let head = store.read().unwrap().commit_id();
        // The same records must come to the same bytes and schemas, and so to no commit.
        let rewrite = |tx: &mut pipbag::Transaction| tx.put(&book(1299)).and(tx.put(&everything()));
        store.transact("Nothing", rewrite).unwrap();
        assert_eq!(store.read().unwrap().commit_id(), head);

        let duplicate = Book { number: 5000, ..book(1250) };
        assert!(matches!(
            store.transact("Clash", |tx| tx.put(&duplicate)),
            Err(Error::NotUnique { .. })
        ));
        store.branch("draft").unwrap().transact("Add", |tx| tx.put(&book(1300))).unwrap();
        assert!(matches!(store.merge("draft").unwrap(), Merge::Committed(_)));
        store.compact().unwrap();
        drop(store);

        let store = Store::open(&copy).unwrap();
        assert_books(&store.read().unwrap(), &[books_at_head(), vec![book(1300)]].concat());
        assert_eq!(store.verify().unwrap().problems, []);
    });
}
