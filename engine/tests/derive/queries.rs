use std::ops::Bound;

use pipbag::query::{Column, MAX_NESTING};
use pipbag::value::Value;
use pipbag::{Bag, Cursor, Query, Record, Store, View};

#[derive(Bag, Record, Clone, Debug, Default, PartialEq)]
#[record(index(name = "place", fields(city, floor), case_insensitive))]
struct Office {
    #[record(key)]
    id: u32,
    #[record(index)]
    floor: i8,
    #[record(index(case_insensitive))]
    city: String,
    #[record(index, index(name = "loose_name", case_insensitive))]
    name: Option<String>,
    #[record(index(each))]
    desks: Vec<u16>,
}

fn offices() -> View {
    let store = Store::memory().unwrap();
    let mut tx = store.write().unwrap();
    let rows = [
        (-1, "Gießen", None, &[][..]),
        (0, "GIESSEN", Some(""), &[1, 1]),
        (1, "Gent", Some("Attic"), &[1, 2]),
        (1, "gent", Some("attic"), &[300]),
        (2, "Genthin", Some("Loft"), &[2]),
    ];
    for ((floor, city, name, desks), id) in rows.into_iter().zip(0..) {
        let (city, name) = (city.into(), name.map(Into::into));
        tx.put(&Office { id, floor, city, name, desks: desks.into() }).unwrap();
    }
    tx.commit("Add offices").unwrap();
    store.read().unwrap()
}

#[track_caller]
fn check(query: Query<Office>, expected: &[u32]) {
    let view = offices();
    let found: Vec<_> =
        view.find(query.clone()).unwrap().map(|office| office.unwrap().id).collect();
    assert_eq!(found, expected);
    assert_eq!(view.count(query).unwrap(), expected.len() as u64);
}

fn refusal(query: Query<Office>) -> String {
    offices().count(query).unwrap_err().to_string()
}

#[test]
fn values_and_ranges() {
    check(Office::FLOOR.eq(1), &[2, 3]);
    check(Office::FLOOR.any_of([2, -1, 2, 9]), &[0, 4]);
    check(Office::FLOOR.any_of([0; 0]), &[]);
    check(Office::FLOOR.range(1..=1), &[2, 3]);
    check(Office::FLOOR.range(..1), &[0, 1]);
    check(Office::FLOOR.range((Bound::Excluded(1), Bound::Unbounded)), &[4]);
    check(Office::FLOOR.range((Bound::Included(2), Bound::Included(0))), &[]);
    check(Office::DESKS.range(1..=2), &[1, 2, 4]);
}

#[test]
fn none_differs_from_empty_text() {
    check(Office::NAME.is_none(), &[0]);
    check(Office::NAME.eq(""), &[1]);
    check(Office::NAME.eq(Some("Loft")), &[4]);
    check(Office::NAME.is_some(), &[1, 2, 4, 3]);
    check(Office::NAME.regex(".*"), &[1, 2, 4, 3]);
    check(Office::NAME.fuzzy("x", 1), &[1]);
    check(Office::NAME.range(.."B"), &[1, 2]);
}

#[test]
fn every_condition_ignores_case_if_the_index_does() {
    check(Office::CITY.eq("giessen"), &[0, 1]);
    check(Office::CITY.range("GENT"..="GENT"), &[2, 3]);
    check(Office::CITY.prefix("GEN"), &[2, 3, 4]);
    check(Office::CITY.regex(r"G\S+N"), &[4, 0, 1]);
    check(Office::CITY.regex("Gießen"), &[0, 1]);
    check(Office::CITY.fuzzy("GANT", 1), &[2, 3]);
    check(Office::LOOSE_NAME.range(..="ATTIC"), &[1, 2, 3]);
    check(Office::LOOSE_NAME.prefix("AT"), &[2, 3]);
    check(Office::PLACE.prefix(("GENT",)), &[2, 3]);
    check(Office::PLACE.eq(("gießen", 0)), &[1]);
}

#[test]
fn combinations_and_order() {
    check(Office::FLOOR.eq(1).and(Office::DESKS.eq(2)), &[2]);
    check(Office::FLOOR.eq(2).or(Office::NAME.is_none()).or(Office::DESKS.eq(300)), &[0, 3, 4]);
    check(!Office::DESKS.eq(1), &[0, 3, 4]);
    check(!!Office::DESKS.eq(1), &[1, 2]);
    check(!Query::all(), &[]);
    check(Query::all().and(Office::FLOOR.eq(1)).rev(), &[3, 2]);
    check(Office::FLOOR.range(0..).order_by(Office::CITY).rev().limit(3), &[1, 4, 3]);
}

#[test]
fn pages_resume_from_a_cursor_that_went_through_text() {
    let (view, mut pages) = (offices(), Vec::new());
    let mut cursor: Option<Cursor> = None;
    for _ in 0..3 {
        let mut page =
            view.find(Query::all().order_by(Office::CITY).limit(2).after(cursor)).unwrap();
        pages.push(page.by_ref().map(|office| office.unwrap().id).collect::<Vec<_>>());
        cursor = page.cursor().map(|cursor| cursor.to_string().parse().unwrap());
    }
    assert_eq!(pages, [&[2, 3][..], &[4, 0], &[1]]);
    assert!(["", "0_", "zz_00", "é_"].iter().all(|text| text.parse::<Cursor>().is_err()));
}

#[test]
fn columns_read_text_as_the_indexed_type() {
    check(Column::new("floor").eq("-1"), &[0]);
    check(Column::new("floor").range("1".."2"), &[2, 3]);
    check(Column::new("name").eq(None::<&str>), &[0]);
    check(Column::new("name").range(.."B"), &[1, 2]);
    check(Column::new("city").prefix("GEN"), &[2, 3, 4]);
    check(Column::new("place").eq(Value::from(("GENTHIN", 2))), &[4]);
}

#[test]
fn mistakes_name_the_table_and_the_index() {
    assert_eq!(
        refusal(Column::new("flor").eq(1)),
        "table `Office`: \"flor\" is not one of city, desks, floor, loose_name, name, place"
    );
    for query in [Column::new("floor").eq("high"), Column::new("floor").regex("1")] {
        assert!(refusal(query).starts_with("table `Office`, field `floor`: "));
    }
    assert!(refusal(Office::CITY.fuzzy("a", 200)).starts_with("table `Office`, field `city`: "));
    assert_eq!(
        refusal(Office::CITY.regex("(")),
        "table `Office`, field `city`: invalid regular expression: unclosed group"
    );
}

#[test]
fn long_queries_run_and_deep_ones_are_refused() {
    let one = || Office::FLOOR.eq(2);
    check((0..2000).fold(one(), |query, _| query.or(one())), &[4]);
    let nested = |depth| (0..depth).fold(one(), |query, _| query.and(one()).or(one()));
    check(nested(MAX_NESTING / 2), &[4]);
    assert!(refusal(nested(100_000)).ends_with("more than 64 levels deep"));
}
