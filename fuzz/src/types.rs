//! Record types that between them use every part of the codec.

use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::net::IpAddr;
use std::path::PathBuf;
use std::rc::{Rc, Weak};
use std::sync::Arc;
use std::time::{Duration, SystemTime};

use pipbag::{Bag, Record};

#[derive(Bag, Record, Clone, Debug, PartialEq)]
#[record(table = "books", index(name = "era", fields(author, year)))]
pub struct Book {
    #[record(key)]
    pub isbn: String,
    #[record(index(case_insensitive))]
    pub author: String,
    #[record(index)]
    pub year: i16,
    #[record(index(each))]
    pub tags: Vec<String>,
    #[record(unique)]
    pub shelf: Option<u32>,
    pub format: Format,
}

#[derive(Bag, Clone, Debug, PartialEq)]
pub enum Format {
    Paper,
    Audio { minutes: u16 },
}

/// [`Book`] after its fields were renamed, widened, reordered, added and removed.
#[derive(Bag, Record, Clone, Debug, PartialEq)]
#[record(table = "books")]
pub struct LaterBook {
    #[record(key)]
    pub isbn: String,
    #[record(index)]
    pub year: i64,
    #[bag(alias = "author")]
    #[record(index)]
    pub writer: String,
    #[bag(default)]
    pub prices: BTreeMap<String, u32>,
    pub sequel: Option<Box<LaterBook>>,
    pub format: LaterFormat,
}

#[derive(Bag, Clone, Debug, PartialEq)]
pub enum LaterFormat {
    Audio { minutes: u32, reader: Option<String> },
    Paper,
    File(Vec<u8>),
}

#[derive(Bag, Record)]
pub struct Page {
    #[record(key)]
    pub number: u32,
    pub text: String,
}

#[derive(Bag, Record, Debug)]
pub struct Assorted {
    #[record(key)]
    number: i128,
    #[record(key)]
    bytes: Vec<u8>,
    #[record(index)]
    scalars: (bool, char, u8, i8, u64),
    #[record(index)]
    real: f64,
    #[record(index)]
    time: SystemTime,
    #[record(index(each))]
    set: BTreeSet<(String, Option<i32>)>,
    map: HashMap<u16, Result<f32, ()>>,
    arrays: ([u8; 3], [i32; 2], Vec<()>),
    others: (Duration, IpAddr, PathBuf),
    shared: Vec<Arc<String>>,
}

#[derive(Bag, Record)]
pub struct Family {
    #[record(key)]
    id: u32,
    eldest: Rc<Person>,
    youngest: Weak<Person>,
}

#[derive(Bag)]
pub struct Person {
    name: String,
    parent: Weak<Person>,
    children: RefCell<Vec<Rc<Person>>>,
}

pub fn book(number: u8) -> Book {
    Book {
        isbn: format!("isbn-{number}"),
        author: ["Herbert", "Le Guin", "Ōe"][usize::from(number % 3)].into(),
        year: 1960 + i16::from(number),
        tags: vec!["novel".into(), format!("tag-{}", number % 2)],
        shelf: number.is_multiple_of(2).then_some(number.into()),
        format: if number == 0 { Format::Paper } else { Format::Audio { minutes: 600 } },
    }
}

pub fn later_book(number: u8) -> LaterBook {
    let Book { isbn, author, year, .. } = book(number);
    LaterBook {
        isbn,
        year: year.into(),
        writer: author,
        prices: [("EUR".into(), 9), ("JPY".into(), 1400)].into(),
        sequel: (number == 0).then(|| Box::new(later_book(1))),
        format: LaterFormat::Audio { minutes: 610, reader: Some("a reader".into()) },
    }
}

pub fn assorted() -> Assorted {
    let text = Arc::new(String::from("twice"));
    Assorted {
        number: -300,
        bytes: vec![0, 0xff],
        scalars: (true, 'é', 200, -1, u64::MAX),
        real: -1.5,
        time: SystemTime::UNIX_EPOCH + Duration::new(1_700_000_000, 5),
        set: [("a".into(), None), ("a\0".into(), Some(-1))].into(),
        map: [(1, Ok(0.5)), (300, Err(()))].into(),
        arrays: ([1, 2, 3], [-1, 1], vec![(); 2]),
        others: (Duration::from_millis(1500), IpAddr::from([127, 0, 0, 1]), "a/b".into()),
        shared: vec![text.clone(), text],
    }
}

pub fn family() -> Family {
    let person = |name: &str, parent| {
        Rc::new(Person { name: name.into(), parent, children: RefCell::default() })
    };
    let eldest = person("parent", Weak::new());
    let child = person("child", Rc::downgrade(&eldest));
    let youngest = Rc::downgrade(&child);
    eldest.children.replace(vec![child.clone(), child]);
    Family { id: 1, eldest, youngest }
}
