//! Records as the model keeps them, whatever the program's version.

use std::collections::BTreeMap;
use std::fmt;
use std::ops::{Index, IndexMut};

pub type Key = u32;
pub type Items = BTreeMap<Key, Item>;
/// One field of one record.
pub type Place = (Key, Field);

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Field {
    /// Set only when the record is inserted. Newer programs keep it unique.
    Serial,
    Name,
    Colour,
    /// What the migrations convert.
    Price,
    /// Hidden from the oldest program.
    Note,
    /// A list, whose items have a field that is hidden from the oldest program.
    Lines,
}

impl Field {
    pub const ALL: [Self; 6] =
        [Self::Serial, Self::Name, Self::Colour, Self::Price, Self::Note, Self::Lines];
}

/// An article and its discount.
pub type Line = (u64, Option<u64>);

#[derive(Clone, PartialEq, Eq)]
pub enum Value {
    /// What every field of a missing record holds.
    Absent,
    Number(Option<u64>),
    Lines(Vec<Line>),
}

impl Value {
    /// Its number, or that of its last line. Each edit takes a higher one than any before.
    pub fn number(&self) -> Option<u64> {
        match self {
            Self::Absent => None,
            Self::Number(number) => *number,
            Self::Lines(lines) => lines.last().map(|&(article, _)| article),
        }
    }

    pub fn lines(&self) -> &[Line] {
        if let Self::Lines(lines) = self { lines } else { &[] }
    }
}

impl fmt::Debug for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Absent => f.write_str("absent"),
            Self::Number(None) => f.write_str("None"),
            Self::Number(Some(number)) => number.fmt(f),
            Self::Lines(lines) => lines.fmt(f),
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Item(pub [Value; Field::ALL.len()]);

impl Item {
    const MAX_LINES: usize = 3;

    /// A record with `number` in every field that its program knows.
    pub fn new(number: u64, sees_all: bool) -> Self {
        let hidden = sees_all.then_some(number);
        Self(Field::ALL.map(|field| match field {
            Field::Note => Value::Number(hidden),
            Field::Lines => Value::Lines(vec![(number, hidden)]),
            _ => Value::Number(Some(number)),
        }))
    }

    pub fn edit(&mut self, field: Field, number: u64, sees_all: bool) {
        match &mut self[field] {
            Value::Lines(lines) if lines.len() == Self::MAX_LINES => _ = lines.remove(0),
            Value::Lines(lines) => lines.push((number, sees_all.then_some(number))),
            _ if field == Field::Note && !sees_all => self.edit(Field::Name, number, sees_all),
            value => *value = Value::Number(Some(number)),
        }
    }
}

impl Index<Field> for Item {
    type Output = Value;

    fn index(&self, field: Field) -> &Value {
        &self.0[field as usize]
    }
}

impl IndexMut<Field> for Item {
    fn index_mut(&mut self, field: Field) -> &mut Value {
        &mut self.0[field as usize]
    }
}

pub fn value_at(items: &Items, (key, field): Place) -> &Value {
    items.get(&key).map_or(&Value::Absent, |item| &item[field])
}

pub fn places_of(key: Key) -> [Place; Field::ALL.len()] {
    Field::ALL.map(|field| (key, field))
}

/// The keys that any of these states has, in order.
pub fn keys_of<const N: usize>(states: [&Items; N]) -> Vec<Key> {
    let mut keys: Vec<_> = states.into_iter().flat_map(Items::keys).copied().collect();
    keys.sort_unstable();
    keys.dedup();
    keys
}
