use std::collections::HashSet;

use renamed::{Bag, Record};

struct Foreign;

#[derive(Bag)]
struct NotStorable {
    a: Foreign,
}

#[derive(Bag)]
struct NoCodec {
    #[bag(with = Foreign)]
    a: u8,
}

#[derive(Bag, Record)]
struct NotIndexable {
    #[record(key)]
    id: u8,
    #[record(index)]
    tags: HashSet<u8>,
    #[record(index(each))]
    name: String,
    #[record(index(case_insensitive))]
    year: i32,
}

fn main() {}
