use renamed::{Bag, Record};

#[derive(Bag)]
#[bag = "x"]
#[bag("x", bound = "T", crate = "some::path")]
struct Malformed {
    #[bag(skip = true)]
    a: u8,
    #[bag(rename = b, alias = "")]
    b: u8,
    #[bag(default, default)]
    c: u8,
    #[bag(with = "AsText")]
    d: u8,
    #[bag(default = 5)]
    e: u8,
}

#[derive(Bag, Record)]
#[record(index(name = "pair", fields("a", b)))]
struct Lists {
    #[record(key, index = "by_a")]
    a: u8,
    b: u8,
}

fn main() {}
