//! Reading records under another version of their type.

use std::collections::{BTreeMap, BTreeSet};

use pipbag::schema::{ErrorKind, Result};
use pipbag::value::Conversion;
use pipbag::{Bag, Record};

use crate::support::{convert, schema_of, table};

#[derive(Bag, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Old {
    name: String,
    age: u8,
    gone: bool,
}

#[derive(Bag, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct New {
    age: i32,
    #[bag(default = seven)]
    level: u64,
    #[bag(alias = "name")]
    title: String,
    email: Option<String>,
}

fn seven() -> u64 {
    7
}

fn old(name: &str, age: u8) -> Old {
    Old { name: name.into(), age, gone: true }
}

fn new(title: &str, age: i32) -> New {
    New { age, level: 7, title: title.into(), email: None }
}

fn conversion<A: Bag, B: Bag>() -> Result<Conversion> {
    Conversion::new(&schema_of::<A>(), &schema_of::<B>())
}

#[test]
fn fields_are_added_removed_reordered_renamed_and_widened_at_any_depth() {
    assert_eq!(convert(&old("a", 200)), Ok(new("a", 200)));
    let nested = (vec![Some(old("a", 1)), None], BTreeMap::from([(1u8, [old("b", 2)])]));
    let expected = (vec![Some(new("a", 1)), None], BTreeMap::from([(1i16, [new("b", 2)])]));
    assert_eq!(convert(&nested), Ok(expected));
    assert!(conversion::<Vec<Old>, Vec<New>>().unwrap().loses_fields());
}

#[test]
fn a_set_is_sorted_again() {
    let converted = convert(&BTreeSet::from([old("a", 2), old("b", 1)]));
    assert_eq!(converted, Ok(BTreeSet::from([new("b", 1), new("a", 2)])));
}

#[test]
fn integers_widen_and_never_narrow() {
    macro_rules! check {
        ($from:ty => $($to:ty),*; not $($narrow:ty),*) => {
            $(for int in [<$from>::MIN, 1, <$from>::MAX] {
                assert_eq!(convert(&vec![int]), Ok(vec![<$to>::from(int)]));
            })*
            $(assert!(conversion::<$from, $narrow>().is_err());)*
        };
    }
    check!(u8 => u16, i16, u128; not i8);
    check!(i8 => i16, i128; not u8, u128);
    check!(u32 => u64, i64, u128, i128; not u16, i32, f64);
    check!(i64 => i128; not i32, u128);
    assert!(conversion::<u16, u128>().unwrap().is_identity());
    assert!(!conversion::<u16, i32>().unwrap().is_identity());
}

#[test]
fn variants_are_matched_by_name() {
    #[derive(Bag, Debug, PartialEq)]
    enum Two {
        Red,
        Grey(u8),
    }
    #[derive(Bag, Debug, PartialEq)]
    enum Three {
        Blue,
        #[bag(alias = "Grey")]
        Gray(u8),
        Red,
    }
    assert_eq!(convert(&[Two::Red, Two::Grey(1)]), Ok([Three::Red, Three::Gray(1)]));
    assert_eq!(convert(&Three::Gray(1)), Ok(Two::Grey(1)));
    let error = convert::<_, Two>(&Three::Blue).unwrap_err();
    let ErrorKind::UnknownVariant { variant, wanted, .. } = error.kind() else { panic!("{error}") };
    assert_eq!([variant, wanted], ["Blue", "Two"]);
    assert!(conversion::<Two, Three>().unwrap().is_total());
    assert!(!conversion::<Three, Two>().unwrap().is_total());
}

macro_rules! people {
    ($($Name:ident { $($fields:tt)* })*) => {$(
        #[derive(Bag, Record)]
        #[record(table = "people")]
        struct $Name { $($fields)* }
    )*};
}

people! {
    Stored { #[record(key)] id: u32, rank: u32, pets: Vec<Old> }
    WiderKey { #[record(key)] id: i64 }
    OtherKey { id: u32, #[record(key)] rank: u32 }
    LongerKey { #[record(key)] id: u32, #[record(key)] rank: u32 }
    Required { #[record(key)] id: u32, email: String }
    Retyped { #[record(key)] id: u32, pets: Vec<TextAge> }
}

#[derive(Bag)]
struct TextAge {
    age: String,
}

fn from_stored<T: Record>() -> Result<Conversion> {
    Conversion::new(table::<Stored>(), table::<T>())
}

#[test]
fn other_changes_name_the_table_the_field_and_both_types() {
    let message = from_stored::<Retyped>().unwrap_err().to_string();
    let expected =
        "table `people`, field `pets[].age`: stored as u8, which cannot be read as String";
    assert!(message.starts_with(expected), "{message}");
    let message = from_stored::<Required>().unwrap_err().to_string();
    let expected = "table `people`, field `email`: not stored, but required as String";
    assert!(message.starts_with(expected), "{message}");
    assert!(conversion::<u8, Option<u8>>().is_err());
    assert!(conversion::<[u8; 2], [u8; 3]>().is_err());
    assert!(conversion::<(u8, u8), (u8, u8, Option<u8>)>().is_err());
}

#[test]
fn a_key_may_widen_but_not_move() {
    from_stored::<WiderKey>().unwrap();
    for (error, key) in [
        (from_stored::<OtherKey>().unwrap_err(), "(rank: u32)"),
        (from_stored::<LongerKey>().unwrap_err(), "(id: u32, rank: u32)"),
    ] {
        let ErrorKind::KeyChanged { stored, wanted, .. } = error.kind() else { panic!("{error}") };
        assert_eq!([stored, wanted], ["(id: u32)", key]);
    }
}
