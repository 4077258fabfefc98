//! The record type of each version of the app.

use pipbag::{Bag, Query, Record};

use crate::model::{Field, Item, Key, Line, Value};

/// A type that can stand for the model's records.
pub trait Layout: Record + Clone + PartialEq + std::fmt::Debug {
    fn from_model(key: Key, item: &Item) -> Self;
    fn stored_key(key: Key) -> u32;
}

/// One that has every field.
pub trait FullLayout: Layout {
    fn to_model(&self) -> (Key, Item);
    /// For each index, a query that finds this record and no other.
    fn queries(&self) -> [Query<Self>; 3];
}

/// The keys of the model lie below this. A migration adds it to them.
pub const KEY_OFFSET: u32 = 1000;

#[derive(Bag, Clone, Debug, PartialEq)]
pub struct PlainLine {
    article: u64,
}

/// The oldest version, which lacks two fields and two indexes of the next.
#[derive(Bag, Record, Clone, Debug, PartialEq)]
#[record(table = "Item")]
pub struct Plain {
    #[record(key)]
    id: u32,
    serial: u64,
    #[record(index)]
    name: u64,
    colour: u64,
    euros: Option<u64>,
    lines: Vec<PlainLine>,
}

impl Layout for Plain {
    fn from_model(key: Key, item: &Item) -> Self {
        let Euros { id, serial, name, colour, euros, lines, .. } = Euros::from_model(key, item);
        let lines = lines.iter().map(|line| PlainLine { article: line.article }).collect();
        Self { id, serial, name, colour, euros, lines }
    }

    fn stored_key(key: Key) -> u32 {
        key
    }
}

#[derive(Bag, Clone, Debug, PartialEq)]
pub struct FullLine {
    article: u64,
    discount: Option<u64>,
}

/// The price is optional, so that a record which has missed a migration reads without an error.
macro_rules! full_layout {
    ($name:ident in $table:literal, id + $offset:expr, $price:ident * $factor:literal) => {
        #[derive(Bag, Record, Clone, Debug, PartialEq)]
        #[record(table = $table)]
        pub struct $name {
            #[record(key)]
            id: u32,
            #[record(unique)]
            serial: u64,
            #[record(index)]
            name: u64,
            #[record(index)]
            colour: u64,
            $price: Option<u64>,
            note: Option<u64>,
            lines: Vec<FullLine>,
        }

        impl Layout for $name {
            fn from_model(key: Key, item: &Item) -> Self {
                let line = |&(article, discount): &Line| FullLine { article, discount };
                Self {
                    id: Self::stored_key(key),
                    serial: item[Field::Serial].number().unwrap(),
                    name: item[Field::Name].number().unwrap(),
                    colour: item[Field::Colour].number().unwrap(),
                    $price: item[Field::Price].number().map(|price| price * $factor),
                    note: item[Field::Note].number(),
                    lines: item[Field::Lines].lines().iter().map(line).collect(),
                }
            }

            fn stored_key(key: Key) -> u32 {
                key + $offset
            }
        }

        impl FullLayout for $name {
            fn to_model(&self) -> (Key, Item) {
                let lines = || self.lines.iter().map(|line| (line.article, line.discount));
                let item = Item(Field::ALL.map(|field| match field {
                    Field::Serial => Value::Number(Some(self.serial)),
                    Field::Name => Value::Number(Some(self.name)),
                    Field::Colour => Value::Number(Some(self.colour)),
                    Field::Price => Value::Number(self.$price.map(|price| price / $factor)),
                    Field::Note => Value::Number(self.note),
                    Field::Lines => Value::Lines(lines().collect()),
                }));
                (self.id % KEY_OFFSET, item)
            }

            fn queries(&self) -> [Query<Self>; 3] {
                let Self { serial, name, colour, .. } = *self;
                [Self::SERIAL.eq(serial), Self::NAME.eq(name), Self::COLOUR.eq(colour)]
            }
        }
    };
}

full_layout!(Euros in "Item", id + 0, euros * 1);
full_layout!(Cents in "Item", id + 0, cents * 100);
full_layout!(Ware in "Ware", id + KEY_OFFSET, cents * 100);
full_layout!(DearWare in "Ware", id + KEY_OFFSET, cents * 700);

/// The function of every migration.
pub fn convert<Old: FullLayout, New: Layout>(old: Old) -> New {
    let (key, item) = old.to_model();
    New::from_model(key, &item)
}

/// The field that a conflict or an index names.
pub fn field_named(name: &str) -> Field {
    match name {
        "serial" => Field::Serial,
        "name" => Field::Name,
        "colour" => Field::Colour,
        "euros" | "cents" => Field::Price,
        "note" => Field::Note,
        "lines" => Field::Lines,
        _ => panic!("no version has a field {name:?}"),
    }
}

/// Records that nobody edits. They make a store too large for a merge to read it whole.
#[derive(Bag, Record)]
pub struct Ballast {
    #[record(key)]
    pub id: u32,
}
