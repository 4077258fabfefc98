//! The records in `devices/`.

use pipbag::{Bag, Record};

#[derive(Bag, Record, Clone, Debug, PartialEq)]
pub struct Card {
    #[record(key)]
    pub id: u32,
}

#[derive(Bag, Record, Clone, Debug, PartialEq)]
#[record(table = "Item")]
pub struct Euros {
    #[record(key)]
    pub id: u32,
    pub name: String,
    pub euros: Option<u32>,
}

#[derive(Bag, Record, Clone, Debug, PartialEq)]
#[record(table = "Item")]
pub struct Cents {
    #[record(key)]
    pub id: u32,
    pub name: String,
    pub cents: Option<u32>,
}

pub fn euros(id: u32, name: &str, euros: u32) -> Euros {
    Euros { id, name: name.into(), euros: Some(euros) }
}

pub fn to_cents(old: Euros) -> Cents {
    Cents { id: old.id, name: old.name, cents: old.euros.map(|euros| euros * 100) }
}

#[derive(Bag, Record, Clone, Debug, PartialEq)]
pub struct Note {
    #[record(key)]
    pub id: u32,
    pub text: String,
}

/// A note of 6 kB whose first few lines have been edited.
pub fn note(edits: u32) -> Note {
    let line = |n: u32| format!("line {n} is {}\n", if n < edits { "edited" } else { "as it was" });
    Note { id: 1, text: (0..300).map(line).collect() }
}
