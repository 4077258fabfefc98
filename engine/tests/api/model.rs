//! Random records and queries, and their answers worked out from a plain map.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Bound;

use fastrand::Rng;
use pipbag::{Bag, Query, Record, View};

use crate::support::{all, collect, keys};

#[derive(Bag, Record, Clone, Debug, PartialEq)]
#[record(index(name = "pair", fields(group, name)))]
pub struct Item {
    #[record(key)]
    pub id: i32,
    #[record(index)]
    pub group: i8,
    #[record(index(case_insensitive))]
    name: String,
    #[record(index(each))]
    tags: Vec<u16>,
    #[record(unique)]
    pub serial: Option<u16>,
}

pub type Model = BTreeMap<i32, Item>;

pub fn id(rng: &mut Rng) -> i32 {
    rng.i32(-60..60) * 5
}

fn name(rng: &mut Rng) -> String {
    (0..rng.usize(..4)).map(|_| ['a', 'A', 'b', 'É', '\0'][rng.usize(..5)]).collect()
}

pub fn item(rng: &mut Rng) -> Item {
    Item {
        id: id(rng),
        group: rng.i8(-2..3),
        name: name(rng),
        tags: (0..rng.usize(..4)).map(|_| rng.u16(..6)).collect(),
        serial: (rng.u8(..4) == 0).then(|| rng.u16(..400)),
    }
}

pub fn has_duplicates(model: &Model) -> bool {
    let mut seen = BTreeSet::new();
    !model.values().filter_map(|item| item.serial).all(|serial| seen.insert(serial))
}

type Predicate = Box<dyn Fn(&Item) -> bool>;

/// An order of results, before that of keys.
#[derive(Clone, Copy)]
enum Order {
    Key,
    Group,
    Name,
    Pair,
    Serial,
}

impl Order {
    fn sort(self, items: &mut [&Item]) {
        match self {
            Self::Key => {}
            Self::Group => items.sort_by_key(|item| item.group),
            Self::Name => items.sort_by_key(|item| item.name.to_lowercase()),
            Self::Pair => items.sort_by_key(|item| (item.group, item.name.clone())),
            Self::Serial => items.sort_by_key(|item| item.serial),
        }
    }
}

fn condition(rng: &mut Rng) -> (Query<Item>, Predicate, Order) {
    let (group, other, tag, text) = (rng.i8(-3..3), rng.i8(-3..4), rng.u16(..7), name(rng));
    let (lower, serial) = (text.to_lowercase(), rng.u16(..400));
    macro_rules! case {
        ($order:ident, $query:expr, |$item:ident| $holds:expr) => {
            ($query, Box::new(move |$item| $holds), Order::$order)
        };
    }
    match rng.u8(..12) {
        0 => case!(Group, Item::GROUP.eq(group), |item| item.group == group),
        1 => {
            case!(Group, Item::GROUP.any_of([group, other]), |i| [group, other].contains(&i.group))
        }
        2 => case!(Group, Item::GROUP.range(group..other), |i| (group..other).contains(&i.group)),
        3 => case!(Name, Item::NAME.eq(&text), |item| item.name.to_lowercase() == lower),
        4 => case!(Name, Item::NAME.prefix(&text), |i| i.name.to_lowercase().starts_with(&lower)),
        5 => case!(Name, Item::NAME.regex(".*b"), |item| item.name.ends_with('b')),
        6 => case!(Name, Item::NAME.fuzzy(&text, 1), |item| {
            strsim::levenshtein(&item.name.to_lowercase(), &lower) <= 1
        }),
        7 => case!(Key, Item::TAGS.eq(tag), |item| item.tags.contains(&tag)),
        8 => case!(Key, Item::TAGS.range(tag..), |item| item.tags.iter().any(|&own| own >= tag)),
        9 => case!(Pair, Item::PAIR.prefix((group,)), |item| item.group == group),
        10 => case!(Pair, Item::PAIR.range(..=(group, &text)), |item| {
            (item.group, &item.name) <= (group, &text)
        }),
        _ => case!(Serial, Item::SERIAL.range(..serial), |i| i.serial.is_some_and(|s| s < serial)),
    }
}

fn filter(rng: &mut Rng, depth: u8) -> (Query<Item>, Predicate, Order) {
    let (query, holds, order) = if depth == 0 || rng.bool() {
        condition(rng)
    } else {
        let ((left, a, _), (right, b, _)) = (filter(rng, depth - 1), filter(rng, depth - 1));
        match rng.bool() {
            true => (left.and(right), Box::new(move |i: &Item| a(i) && b(i)) as _, Order::Key),
            false => (left.or(right), Box::new(move |i: &Item| a(i) || b(i)) as _, Order::Key),
        }
    };
    match rng.u8(..4) {
        0 => (!query, Box::new(move |item| !holds(item)), Order::Key),
        _ => (query, holds, order),
    }
}

fn check_query(rng: &mut Rng, view: &View, model: &Model) {
    let (query, holds, natural_order) = filter(rng, 2);
    let (mut query, order) = match rng.u8(..6) {
        0 => (query.order_by(Item::GROUP), Order::Group),
        1 => (query.order_by(Item::NAME), Order::Name),
        2 => (query.order_by(Item::SERIAL), Order::Serial),
        _ => (query, natural_order),
    };
    let mut expected: Vec<_> = model.values().filter(|item| holds(item)).collect();
    order.sort(&mut expected);
    if rng.bool() {
        query = query.rev();
        expected.reverse();
    }
    let ids: Vec<_> = expected.iter().map(|item| item.id).collect();
    assert_eq!(keys(view, query.clone()), ids, "{query:?}");

    let mut first = view.find(query.clone().limit(rng.usize(1..20))).unwrap();
    let mut pages: Vec<_> = first.by_ref().map(Result::unwrap).collect();
    pages.extend(collect(view.find(query.clone().after(first.cursor()))));
    assert_eq!(Vec::from_iter(&pages), expected, "{query:?}");
}

/// Compares every kind of read with the model.
pub fn check(rng: &mut Rng, view: &View, model: &Model) {
    assert_eq!(view.len::<Item>().unwrap(), model.len() as u64);
    assert_eq!(all::<Item>(view), Vec::from_iter(model.values().cloned()));
    let key = id(rng);
    assert_eq!(view.get::<Item>(key).unwrap().as_ref(), model.get(&key));
    let range = (Bound::Excluded(key), Bound::Included(key + rng.i32(1..100)));
    assert_eq!(collect(view.keys::<Item>(range)), Vec::from_iter(model.range(range).map(|e| *e.0)));

    let mut counts = BTreeMap::new();
    for &tag in model.values().flat_map(|item| BTreeSet::from_iter(&item.tags)) {
        *counts.entry(tag).or_default() += 1;
    }
    assert_eq!(collect(view.distinct(Item::TAGS)), Vec::from_iter(counts));
    (0..3).for_each(|_| check_query(rng, view, model));
}
