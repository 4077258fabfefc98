//! Stores, queries and versions some structs, then imports and searches a compiler dump.
//!
//! It all happens in a temporary folder.

use std::error::Error;

use pipbag::graphs::sample::Sample;
use pipbag::graphs::{Archive, Import, Search};
use pipbag::{Bag, Change, CommitId, Record, Store};

type Result<T> = std::result::Result<T, Box<dyn Error>>;

#[derive(Bag, Record, Clone, Debug, PartialEq)]
struct Book {
    #[record(key)]
    title: String,
    #[record(index)]
    author: String,
    #[record(index)]
    year: i32,
    #[record(index(each))]
    tags: Vec<String>,
}

fn main() -> Result<()> {
    let folder = tempfile::tempdir()?;
    let store = Store::open(folder.path().join("library"))?;

    let first = add_books(&store)?;
    ask_the_indexes(&store)?;
    branch_and_merge(&store)?;
    look_back(&store, first)?;
    search_compiler_graphs(&store)
}

fn add_books(store: &Store) -> Result<CommitId> {
    let mut tx = store.write()?;
    for (title, author, year, tag) in [
        ("Dune", "Herbert", 1956, "desert"),
        ("Dune Messiah", "Herbert", 1969, "desert"),
        ("Children of Dune", "Herbert", 1976, "desert"),
        ("The Left Hand of Darkness", "Le Guin", 1969, "ice"),
    ] {
        tx.put(&Book { title: title.into(), author: author.into(), year, tags: vec![tag.into()] })?;
    }
    let commit = tx.commit("Add four books")?;
    println!("Stored four books in commit {commit:.12}");
    Ok(commit)
}

fn ask_the_indexes(store: &Store) -> Result<()> {
    let now = store.read()?;
    for (question, query) in [
        ("By Herbert, before 1970", Book::AUTHOR.eq("Herbert").and(Book::YEAR.range(..1970))),
        ("By someone like \"Le Gwin\"", Book::AUTHOR.fuzzy("Le Gwin", 1)),
        ("The latest desert book", Book::TAGS.eq("desert").order_by(Book::YEAR).rev().limit(1)),
    ] {
        println!("\n{question}:");
        for book in now.find(query)? {
            let Book { title, year, .. } = book?;
            println!("  {title} ({year})");
        }
    }
    Ok(())
}

fn branch_and_merge(store: &Store) -> Result<()> {
    let draft = store.create_branch("draft")?;
    edit_dune(&draft, "Correct the year", |dune| dune.year = 1965)?;
    edit_dune(store, "Tag Dune", |dune| dune.tags.push("spice".into()))?;

    // Both branches changed one record, but different fields, so there is no conflict.
    store.merge("draft")?;
    let dune = store.read()?.get::<Book>("Dune")?.ok_or("Dune is missing")?;
    println!("\nOne branch corrected the year and another added a tag. Merged:\n  {dune:?}");
    assert_eq!((dune.year, dune.tags.len()), (1965, 2));
    Ok(())
}

fn edit_dune(branch: &Store, message: &str, edit: impl FnOnce(&mut Book)) -> Result<()> {
    let mut tx = branch.write()?;
    let mut dune = tx.get::<Book>("Dune")?.ok_or("Dune is missing")?;
    edit(&mut dune);
    tx.put(&dune)?;
    tx.commit(message)?;
    Ok(())
}

fn look_back(store: &Store, first: CommitId) -> Result<()> {
    println!("\nThe log:");
    for commit in store.log("main")? {
        let commit = commit?;
        println!("  {:.12} {}", commit.id, commit.message);
    }

    println!("\nSince the first commit:");
    for change in store.diff::<Book>(first, "main")? {
        if let Change::Changed { old, new } = change? {
            println!(
                "  {}: year {} -> {}, tags {:?} -> {:?}",
                new.title, old.year, new.year, old.tags, new.tags
            );
        }
    }

    // Old commits keep their indexes.
    let early = || Book::YEAR.range(..1960);
    let (then, now) = (store.at(first)?.count(early())?, store.read()?.count(early())?);
    println!("  books from before 1960: {then} then, {now} now");
    assert_eq!((then, now), (1, 0));
    Ok(())
}

fn search_compiler_graphs(store: &Store) -> Result<()> {
    let dump = Sample::Baseline.write(Vec::new())?;
    Import::new().reader("synthetic.bgv", &dump[..]).run(store)?;
    println!(
        "\nImported a synthetic compiler dump, made by pipbag's own writer and not by GraalVM."
    );

    println!("Graphs that allocate an object:");
    let archive = Archive::new(store.read()?);
    for graph in archive.search(&Search::new().class("NewInstanceNode"))? {
        let graph = graph?;
        println!("  {graph}  {} ({} nodes)", graph.title(), graph.nodes());
    }
    Ok(())
}
