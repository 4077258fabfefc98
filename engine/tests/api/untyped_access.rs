//! Reading and writing a table by its stored schema alone.

use pipbag::query::Column;
use pipbag::value::Value;
use pipbag::{Query, Row};

use crate::querying::{Book, books};
use crate::support::{at_every_stage, collect, current, keys, memory, put};

#[test]
fn a_column_finds_what_the_typed_index_does() {
    let [year, stars, pair, tags] = ["year", "stars", "author_year", "tags"].map(Column::new);
    let queries: [(Query<Row>, _); 6] = [
        (year.range("1965".."1974"), Book::YEAR.range(1965..1974)),
        (stars.range(..5), Book::STARS.range(..5)),
        (stars.eq(Value::Null), Book::STARS.is_none()),
        (pair.prefix(Value::list(["LE GUIN"])), Book::AUTHOR_YEAR.prefix(("Le Guin",))),
        (pair.eq(("lem", 1961)), Book::AUTHOR_YEAR.eq(("Lem", 1961))),
        (
            tags.prefix("sp").and(!tags.fuzzy("see", 1)),
            Book::TAGS.eq("space").and(!Book::TAGS.eq("sea")),
        ),
    ];
    at_every_stage(&books(), |view| {
        let table = view.table("Book").unwrap();
        for (untyped, typed) in queries.clone() {
            let found = collect(table.find(untyped)).into_iter().map(|row| row.key().unwrap());
            let expected = keys(view, typed);
            assert!(!expected.is_empty());
            assert_eq!(Value::list(found), Value::list(expected));
        }
        assert_eq!(collect(table.distinct("author"))[0], ("Herbert".into(), 2));
    });
}

fn ids(rows: Vec<Row>) -> Vec<u32> {
    rows.iter().map(|row| row.decode::<Book>().unwrap().id).collect()
}

#[test]
fn keys_are_found_by_range_and_prefix() {
    at_every_stage(&books(), |view| {
        let table = view.table("Book").unwrap();
        assert_eq!(ids(collect(table.range("2".."4"))), [2, 3]);
        assert_eq!(ids(collect(table.range(4..).map(Iterator::rev))), [5, 4]);
        assert_eq!(ids(collect(table.range("4".."2"))), [0; 0]);
        assert_eq!(ids(collect(table.prefix(3))), [3]);
        assert!(table.range("soon"..).is_err());
    });
}

#[test]
fn conditions_on_the_key_combine_and_skip_removed_records() {
    let store = memory();
    put(&store, &books());
    store.checkpoint().unwrap();
    store.transact("Remove one", |tx| tx.remove::<Book>(3)).unwrap();
    let table = store.read().unwrap().table("Book").unwrap();
    let (key, year) = (Column::key(), Column::new("year"));
    let cases: [(Query<Row>, &[u32]); 6] = [
        (key.range(2..5), &[2, 4]),
        (!key.any_of([1, 3]), &[2, 4, 5]),
        (key.range(2..).and(year.eq(1969)).rev(), &[5, 2]),
        (key.eq(4).or(year.eq(1974)), &[1, 4]),
        (key.range(..5).order_by(&year), &[4, 2, 1]),
        (year.range(..1970).order_by(&key), &[2, 4, 5]),
    ];
    for (query, expected) in cases {
        assert_eq!(ids(collect(table.find(query.clone()))), expected, "{query:?}");
        assert_eq!(table.count(query).unwrap(), expected.len() as u64);
    }
    let mut page = table.find(key.range(2..).limit(1)).unwrap();
    assert_eq!(page.by_ref().count(), 1);
    assert_eq!(ids(collect(table.find(key.range(2..).after(page.cursor())))), [4, 5]);
}

#[test]
fn values_are_written_as_the_rust_type_would_write_them() {
    let store = memory();
    let typed = put(&store, &books()[..2]);
    let rows = collect(store.read().unwrap().table("Book").unwrap().iter());
    let mut tx = store.write().unwrap();
    rows.iter().for_each(|row| tx.put_untyped("Book", &row.value().unwrap()).unwrap());
    assert_eq!(tx.commit("Change nothing").unwrap(), typed);

    let fields = [("id", "5"), ("author", "Le Guin"), ("year", "1969"), ("stars", "2")];
    let fields = fields.map(|(name, text)| (name, Value::from(text)));
    let book = Value::record(fields.into_iter().chain([("tags", Value::List(vec![]))]));
    let mut tx = store.write().unwrap();
    tx.put_untyped("Book", &book).unwrap();
    assert!(tx.remove_untyped("Book", "1").unwrap());
    tx.commit("Edit without the type").unwrap();
    assert_eq!(current::<Book>(&store), [1, 4].map(|at| books().remove(at)));
}

#[test]
fn mistakes_are_named() {
    let store = memory();
    put(&store, &books());
    let view = store.read().unwrap();
    assert!(view.table("books").unwrap_err().to_string().ends_with(r#"did you mean "Book"?"#));
    let message = |query| view.table("Book").unwrap().count(query).unwrap_err().to_string();
    assert!(message(Column::new("yr").eq(1)).contains(r#""yr" is not one of author, "#));
    assert_eq!(
        message(Column::new("year").eq("soon")),
        r#"table `Book`, field `year`: expected i32, found "soon""#
    );
}
