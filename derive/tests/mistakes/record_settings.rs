use std::borrow::Cow;

use renamed::{Bag, Record};

#[derive(Bag, Record)]
#[bag(transparent)]
#[record(key)]
struct Keyless<'a>(#[record(index)] Cow<'a, str>);

#[derive(Bag, Record)]
struct Fields {
    #[record(key, primary, default)]
    a: u8,
    #[record(each, index(sparse))]
    b: u8,
    #[record(index(name = "b"), unique(name = "by name"))]
    c: u8,
    #[record(index)]
    #[bag(skip)]
    d: u8,
}

#[derive(Record)]
struct Unordered {
    #[record(key)]
    #[bag(serde)]
    a: u8,
}

#[derive(Bag, Record)]
enum Variants {
    #[record(key)]
    A(#[record(key)] u8),
    B(u8),
}

#[derive(Bag, Record)]
#[record(index(fields(0)))]
#[record(index(name = "odd", fields(0, 0, missing)))]
#[record(index(name = "long", fields(0, 1, 2, 3, 4, 5, 6, 7, 8)))]
struct Wide(
    #[record(key)] u8,
    #[record(key)] u8,
    #[record(key)] u8,
    #[record(key)] u8,
    #[record(key)] u8,
    #[record(key)] u8,
    #[record(key)] u8,
    #[record(key)] u8,
    #[record(key)] u8,
);

fn main() {}
