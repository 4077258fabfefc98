//! Encodes and decodes records beside `postcard`, and prints our time as a ratio to its time.

use std::collections::{BTreeMap, HashMap};
use std::hint::black_box;

use fastrand::Rng;
use pipbag::{Bag, codec};
use pipbag_benches::Result;
use pipbag_benches::measure::race;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

const RECORDS: usize = 2_000;
/// The two sides take turns, and the best time of each counts.
const ROUNDS: usize = 200;

/// The record of the store benchmark.
#[derive(Bag, Serialize, Deserialize, PartialEq)]
struct Book {
    key: String,
    author: String,
    year: i32,
    text: String,
}

#[derive(Bag, Serialize, Deserialize, PartialEq)]
struct Reading {
    sensor: u32,
    time: u64,
    offset: i64,
    position: [f32; 3],
    valid: bool,
    samples: Vec<u16>,
}

#[derive(Bag, Serialize, Deserialize, PartialEq)]
struct Order {
    id: u64,
    note: Option<String>,
    lines: Vec<Line>,
}

#[derive(Bag, Serialize, Deserialize, PartialEq)]
enum Line {
    Item { article: String, count: u32, price: f64 },
    Discount(u8),
    FreeShipping,
}

fn main() -> Result<()> {
    println!("| Record | Bytes | Work | pipbag, ns | postcard, ns | Ratio |");
    println!("|---|--:|---|--:|--:|--:|");
    compare("Text", |rng| Book {
        key: text(rng, 24),
        author: text(rng, 12),
        year: rng.i32(1900..2025),
        text: text(rng, 112),
    })?;
    compare("Numbers", |rng| Reading {
        sensor: rng.u32(..1000),
        time: rng.u64(..1 << 50),
        offset: rng.i64(-100_000..100_000),
        position: [rng.f32(), rng.f32(), rng.f32()],
        valid: rng.bool(),
        samples: (0..16).map(|_| rng.u16(..)).collect(),
    })?;
    compare("Nested enums", |rng| Order {
        id: rng.u64(..),
        note: rng.bool().then(|| text(rng, 30)),
        lines: (0..rng.u8(1..10)).map(|_| line(rng)).collect(),
    })?;
    compare("`BTreeMap` of 10", entries::<BTreeMap<_, _>>)?;
    compare("`HashMap` of 10", entries::<HashMap<_, _>>)
}

fn text(rng: &mut Rng, len: usize) -> String {
    (0..len).map(|_| rng.digit(16)).collect()
}

fn line(rng: &mut Rng) -> Line {
    match rng.u8(..5) {
        0 => Line::Discount(rng.u8(..50)),
        1 => Line::FreeShipping,
        _ => Line::Item { article: text(rng, 10), count: rng.u32(..200), price: rng.f64() },
    }
}

fn entries<M: FromIterator<(String, u32)>>(rng: &mut Rng) -> M {
    (0..10).map(|_| (text(rng, 8), rng.u32(..1000))).collect()
}

fn compare<T>(name: &str, make: impl Fn(&mut Rng) -> T) -> Result<()>
where
    T: Bag + Serialize + DeserializeOwned + PartialEq,
{
    let mut rng = Rng::with_seed(1);
    let records: Vec<T> = (0..RECORDS).map(|_| make(&mut rng)).collect();
    let (mut ours, mut theirs) = (vec![Vec::new(); RECORDS], vec![Vec::new(); RECORDS]);

    // Both sides write into buffers that they have used before.
    let encode = race(
        ROUNDS,
        || encode_all(&records, &mut ours, |record, out| Ok(codec::encode(record, out)?)),
        || {
            encode_all(&records, &mut theirs, |record, out| {
                *out = postcard::to_extend(record, std::mem::take(out))?;
                Ok(())
            })
        },
    )?;
    let decode = race(
        ROUNDS,
        || decode_all(&ours, |bytes| Ok(codec::decode::<T>(bytes)?)),
        || decode_all(&theirs, |bytes| Ok(postcard::from_bytes::<T>(bytes)?)),
    )?;
    for ((record, ours), theirs) in records.iter().zip(&ours).zip(&theirs) {
        if codec::decode::<T>(ours)? != *record || postcard::from_bytes::<T>(theirs)? != *record {
            return Err(format!("{name}: a record did not come back").into());
        }
    }

    let size = ours.iter().map(Vec::len).sum::<usize>() / RECORDS;
    for (work, times) in [("encode", encode), ("decode", decode)] {
        let [ours, theirs] = times.map(|time| time * 1e9 / RECORDS as f64);
        println!("| {name} | {size} | {work} | {ours:.0} | {theirs:.0} | {:.2} |", ours / theirs);
    }
    Ok(())
}

fn encode_all<T>(
    records: &[T],
    buffers: &mut [Vec<u8>],
    encode: impl Fn(&T, &mut Vec<u8>) -> Result<()>,
) -> Result<()> {
    records.iter().zip(buffers).try_for_each(|(record, out)| {
        out.clear();
        encode(black_box(record), out)
    })
}

fn decode_all<T>(buffers: &[Vec<u8>], decode: impl Fn(&[u8]) -> Result<T>) -> Result<()> {
    buffers.iter().try_for_each(|bytes| decode(bytes).map(|record| drop(black_box(record))))
}
