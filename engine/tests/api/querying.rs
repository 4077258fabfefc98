//! Conditions, their combinations and the order of results.

use std::ops::RangeBounds;

use pipbag::{Bag, Distinct, Error, KeyRange, Query, Record, View};

use crate::support::{all, at_every_stage, collect, keys, memory, try_put};

#[derive(Bag, Record, Clone, Debug, PartialEq)]
#[record(index(name = "author_year", fields(author, year), case_insensitive))]
pub struct Book {
    #[record(key)]
    pub id: u32,
    #[record(index)]
    pub author: String,
    #[record(index)]
    pub year: i32,
    #[record(index(each))]
    pub tags: Vec<String>,
    #[record(index)]
    pub stars: Option<u8>,
}

pub fn books() -> Vec<Book> {
    let book = |id, author: &str, year, tags: &[&str], stars| Book {
        id,
        author: author.into(),
        year,
        tags: tags.iter().map(|&tag| tag.into()).collect(),
        stars,
    };
    vec![
        book(1, "Le Guin", 1974, &["space", "society"], Some(5)),
        book(2, "Herbert", 1969, &["space"], None),
        book(3, "Lem", 1961, &["sea", "space"], Some(4)),
        book(4, "Herbert", 1965, &["sand"], Some(5)),
        book(5, "Le Guin", 1969, &[], Some(2)),
    ]
}

#[test]
fn ranges_over_repeated_values_equal_a_filtered_scan() {
    #[derive(Bag, Record, Debug, PartialEq)]
    struct Cell {
        #[record(key)]
        id: u32,
        #[record(index)]
        value: u32,
    }
    fn check(view: &View, range: impl KeyRange<u32> + RangeBounds<u32>) {
        let mut expected = all::<Cell>(view);
        expected.retain(|cell| range.contains(&cell.value));
        expected.sort_by_key(|cell| cell.value);
        assert!(!expected.is_empty());
        assert_eq!(collect(view.find(Cell::VALUE.range(range))), expected);
    }
    at_every_stage(&Vec::from_iter((0..40).map(|id| Cell { id, value: id % 4 })), |view| {
        check(view, 1..=1);
        check(view, 1..2);
        check(view, ..3);
        check(view, 1..);
        check(view, ..);
    });
}

#[test]
fn one_condition_comes_in_the_order_of_its_index() {
    at_every_stage(&books(), |view| {
        assert_eq!(keys(view, Book::AUTHOR.eq("Herbert")), [2, 4]);
        assert_eq!(keys(view, Book::YEAR.any_of([1974, 1961, 1974, 2000])), [3, 1]);
        assert_eq!(keys(view, Book::YEAR.range(1965..1974)), [4, 2, 5]);
        assert_eq!(keys(view, Book::YEAR.range(1965..1974).rev()), [5, 2, 4]);
        assert_eq!(keys(view, Book::AUTHOR.prefix("Le")), [1, 5, 3]);
        assert_eq!(keys(view, Book::AUTHOR_YEAR.prefix(("LE GUIN",))), [5, 1]);
        assert_eq!(keys(view, Book::AUTHOR_YEAR.prefix(("Le",))), [0; 0]);
        assert_eq!(
            keys(view, Book::AUTHOR_YEAR.range(("herbert", 1966)..("le guin", 1970))),
            [2, 5]
        );
    });
}

#[test]
fn combinations_come_in_key_order_unless_another_is_asked_for() {
    at_every_stage(&books(), |view| {
        let sixties = || Book::YEAR.range(1960..1970);
        assert_eq!(keys(view, sixties().and(Book::TAGS.eq("space"))), [2, 3]);
        assert_eq!(keys(view, Book::AUTHOR.eq("Lem").or(Book::STARS.eq(5))), [1, 3, 4]);
        assert_eq!(keys(view, !Book::TAGS.eq("space")), [4, 5]);
        assert_eq!(
            keys(view, sixties().and(!Book::AUTHOR.eq("Lem")).order_by(Book::YEAR)),
            [4, 2, 5]
        );
        assert_eq!(keys(view, Query::all().order_by(Book::STARS).rev().limit(3)), [4, 1, 3]);
    });
}

#[test]
fn a_record_with_several_matching_items_comes_once() {
    at_every_stage(&books(), |view| {
        assert_eq!(keys(view, Book::TAGS.prefix("s")), [1, 2, 3, 4]);
        assert_eq!(keys(view, Book::TAGS.eq("sea").and(Book::TAGS.eq("space"))), [3]);
        assert_eq!(keys(view, Query::all().order_by(Book::TAGS)), [4, 3, 1, 1, 2, 3]);
    });
}

#[test]
fn a_range_of_bare_values_never_holds_none() {
    at_every_stage(&books(), |view| {
        assert_eq!(keys(view, Book::STARS.range(..5)), [5, 3]);
        assert_eq!(keys(view, !Book::STARS.range(..5)), [1, 2, 4]);
        assert_eq!(collect(view.distinct(Book::STARS))[..2], [(None, 1), (Some(2), 1)]);
    });
}

#[test]
fn queries_that_can_match_nothing() {
    at_every_stage(&books(), |view| {
        let (low, high) = (1960, 1970);
        assert!(keys(view, Book::YEAR.range(high..low)).is_empty());
        assert!(keys(view, Book::YEAR.any_of([0; 0])).is_empty());
        assert!(keys(view, !Query::<Book>::all()).is_empty());
        assert!(keys(view, Query::<Book>::all().limit(0)).is_empty());
    });
    let empty = memory().read().unwrap();
    assert!(keys(&empty, !Book::AUTHOR.eq("Lem")).is_empty());
    assert!(collect(empty.distinct(Book::TAGS)).is_empty());
    assert_eq!((empty.get::<Book>(1).unwrap(), empty.len::<Book>().unwrap()), (None, 0));
}

#[test]
fn uncounted_values_come_once_and_in_order() {
    let tags = |view: &View| collect(view.distinct(Book::TAGS).map(Distinct::uncounted));
    at_every_stage(&books(), |view| assert_eq!(tags(view), ["sand", "sea", "society", "space"]));

    let store = memory();
    assert!(tags(&store.read().unwrap()).is_empty());
    try_put(&store, &books()).unwrap();
    store.checkpoint().unwrap();
    try_put(&store, &[Book { tags: vec!["spice".into()], ..books().remove(3) }]).unwrap();
    // Only the replaced record had "sand", so it may be among them or not.
    let mut found = tags(&store.read().unwrap());
    assert!(found.is_sorted());
    found.retain(|tag| tag != "sand");
    assert_eq!(found, ["sea", "society", "space", "spice"]);
}

#[test]
fn an_indexed_value_has_a_limit() {
    let by = |len| [Book { author: "x".repeat(len), ..books().remove(0) }];
    let store = memory();
    try_put(&store, &by(60_000)).unwrap();
    store.checkpoint().unwrap();
    assert_eq!(keys(&store.read().unwrap(), Book::AUTHOR.eq("x".repeat(60_000))), [1]);
    assert!(matches!(try_put(&store, &by(70_000)), Err(Error::TooLarge { .. })));
}
