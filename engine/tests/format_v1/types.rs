//! The types that the fixture was written with, and its records.

use std::collections::BTreeMap;
use std::net::{IpAddr, Ipv4Addr};
use std::path::PathBuf;
use std::sync::{Arc, Weak};
use std::time::{Duration, SystemTime};

use pipbag::{Bag, Record};

/// The first version of the table `Book`.
#[derive(Bag, Record, Clone, Debug, PartialEq)]
#[record(table = "Book")]
pub struct OldBook {
    #[record(key)]
    pub number: u32,
    #[record(index)]
    pub author: String,
    pub year: i16,
}

/// It widens a field, adds some, and has every kind of index.
#[derive(Bag, Record, Clone, Debug, PartialEq)]
#[record(index(name = "by_author_and_year", fields(author, year)))]
pub struct Book {
    #[record(key)]
    pub number: u32,
    #[record(index)]
    pub author: String,
    pub year: i32,
    #[record(index(case_insensitive))]
    #[bag(default)]
    pub title: String,
    #[record(unique)]
    pub isbn: Option<String>,
    #[record(index(each))]
    #[bag(default)]
    pub tags: Vec<String>,
}

pub fn old_book(number: u32) -> OldBook {
    OldBook { number, author: format!("Author {}", number % 7), year: (number % 50) as i16 - 10 }
}

/// An old book as the new type reads it.
pub fn widened(number: u32) -> Book {
    let OldBook { author, year, .. } = old_book(number);
    Book { number, author, year: year.into(), title: String::new(), isbn: None, tags: Vec::new() }
}

pub fn book(number: u32) -> Book {
    Book {
        title: format!("Straße {number}"),
        isbn: Some(format!("isbn-{number}")),
        tags: vec![format!("tag {}", number % 3), "all".into()],
        ..widened(number)
    }
}

#[derive(Bag, Clone, Debug, PartialEq)]
pub enum Shape {
    Point,
    Circle(f64),
    Box { width: f32, height: u128 },
}

/// A compound key, and a field of most kinds.
#[derive(Bag, Record, Debug)]
pub struct Everything {
    #[record(key)]
    pub name: String,
    #[record(key)]
    pub offset: i64,
    pub scalars: (bool, char, u8, i8, i128, ()),
    pub bytes: (Vec<u8>, [u8; 3]),
    #[record(index)]
    pub time: SystemTime,
    pub others: (Duration, PathBuf, IpAddr, Result<u16, String>),
    pub shapes: BTreeMap<String, Shape>,
    pub shared: (Arc<String>, Arc<String>, Weak<String>),
}

pub fn everything() -> Everything {
    let shared = Arc::new("once".to_owned());
    let shapes = [Shape::Point, Shape::Circle(-1.5), Shape::Box { width: 2.0, height: u128::MAX }];
    Everything {
        name: "with\0zero".into(),
        offset: i64::MIN,
        scalars: (true, '語', 255, -128, i128::MIN, ()),
        bytes: (vec![0, 255], [1, 2, 3]),
        time: SystemTime::UNIX_EPOCH + Duration::new(1_000_000_000, 500),
        others: (
            Duration::from_millis(1500),
            "a/b".into(),
            Ipv4Addr::LOCALHOST.into(),
            Err("no".into()),
        ),
        shapes: ["a", "b", "c"].map(String::from).into_iter().zip(shapes).collect(),
        shared: (Arc::clone(&shared), Arc::clone(&shared), Arc::downgrade(&shared)),
    }
}
