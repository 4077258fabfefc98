//! Two tables and a few records.

use pipbag::{Bag, Record, Store};

#[derive(Bag, Record)]
#[record(table = "books")]
struct Book {
    #[record(key)]
    isbn: String,
    #[record(unique)]
    title: String,
    #[record(index)]
    author: String,
    #[record(index)]
    year: i32,
    #[record(index(each))]
    #[bag(default)]
    tags: Vec<String>,
}

#[derive(Bag, Record)]
#[record(table = "loans")]
struct Loan {
    #[record(key)]
    shelf: String,
    #[record(key)]
    number: i32,
    isbn: String,
    #[record(index)]
    days: Option<u16>,
}

/// Commits the books, and then the loans.
pub fn fill(store: &Store) -> pipbag::Result<()> {
    let mut tx = store.write()?;
    for (isbn, title, author, year, tags) in [
        ("0061054887", "The Dispossessed", "Le Guin", 1974, &["utopia", "desert"][..]),
        ("0156027607", "Solaris", "Lem", 1961, &["ocean"]),
        ("0441013597", "Dune", "Herbert", 1965, &["desert"]),
        ("0441172695", "Dune Messiah", "Herbert", 1969, &["desert", "sequel"]),
        ("0807083690", "Kindred", "Butler", 1979, &[]),
    ] {
        let (isbn, title, author) = (isbn.into(), title.into(), author.into());
        let tags = tags.iter().map(ToString::to_string).collect();
        tx.put(&Book { isbn, title, author, year, tags })?;
    }
    tx.commit("Stock the shelves")?;

    let mut tx = store.write()?;
    tx.put(&Loan { shelf: "east".into(), number: 1, isbn: "0441013597".into(), days: Some(14) })?;
    tx.put(&Loan { shelf: "east".into(), number: 2, isbn: "0156027607".into(), days: None })?;
    tx.commit("Lend two books")?;
    Ok(())
}
