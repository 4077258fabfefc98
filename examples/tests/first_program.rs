//! The library's main calls in one program, which others are written against. Keep it as it is.

// It names what it reads in order to show the types.
#![allow(unused_variables)]

use pipbag::{Bag, Record, Store};

#[derive(Bag, Record, Clone, Debug, PartialEq)]
struct Book {
    #[record(key)]
    isbn: String,
    #[record(index)]
    author: String,
    #[record(index)]
    year: i32,
    #[record(index(each))]
    tags: Vec<String>,
}

fn tour(dune: Book) -> pipbag::Result<()> {
    let store = Store::open("library")?; // creates it; nothing to register. Clone + Send + Sync + 'static
    let mut tx = store.write()?;
    tx.put(&dune)?; // also insert, remove, and every read below
    let first = tx.commit("Add Dune")?; // durable on return; dropping `tx` abandons it

    let now = store.read()?; // an unchanging view, never blocked by a writer
    let found: Option<Book> = now.get::<Book>("0441013597")?;
    for book in now.find(Book::AUTHOR.eq("Herbert").and(Book::YEAR.range(1960..1970)))? {
        println!("{:?}", book?);
    }
    let page: Vec<Book> = now.range::<Book>("04"..)?.take(10).collect::<Result<_, _>>()?;

    let draft = store.create_branch("draft")?; // a handle with the same read() and write()
    let mut tx = draft.write()?;
    tx.put(&Book { year: 1966, ..dune })?;
    tx.commit("Second printing")?;
    store.merge("draft")?; // conflicts are an error that lists them; merge_with takes a resolver

    let then: Option<Book> = store.at(first)?.get::<Book>("0441013597")?;
    for change in store.diff::<Book>(first, "main")? {
        println!("{:?}", change?);
    }

    let bytes = pipbag::bag::to_vec(&page)?; // a standalone .bag file, no store needed
    assert_eq!(pipbag::bag::from_slice::<Vec<Book>>(&bytes)?, page);
    Ok(())
}

/// The only test in this file, because it changes the working directory.
#[test]
fn it_compiles_and_runs() {
    let folder = tempfile::tempdir().unwrap();
    std::env::set_current_dir(&folder).unwrap();
    let (isbn, author) = ("0441013597".into(), "Herbert".into());
    let dune = Book { isbn, author, year: 1965, tags: vec!["desert".into()] };
    tour(dune.clone()).unwrap();

    let store = Store::open("library").unwrap();
    let stored = |revision| store.at(revision).unwrap().get::<Book>(&dune.isbn).unwrap();
    assert_eq!(stored("main"), Some(Book { year: 1966, ..dune.clone() }));
    assert_eq!(stored("main~1").as_ref(), Some(&dune));
    std::env::set_current_dir(env!("CARGO_MANIFEST_DIR")).unwrap();
}
