//! A record with a field of nearly every type, and random values of it.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};
use std::net::{IpAddr, Ipv4Addr, Ipv6Addr};
use std::path::PathBuf;
use std::sync::Arc;
use std::time::{Duration, SystemTime};

use fastrand::Rng;
use pipbag::{Bag, Id, Record};

#[derive(Bag, Record, Clone, Debug)]
#[record(index(name = "pair", fields(text, signed)))]
pub struct Sample {
    #[record(key)]
    pub text: String,
    #[record(key)]
    pub signed: i128,
    #[record(index)]
    pub shape: Shape,
    #[record(index(each, case_insensitive))]
    pub tags: Vec<Arc<str>>,
    #[record(unique)]
    pub nested: Option<Option<()>>,
    integers: (u8, i8, u16, i32, u64, u128),
    floats: (f32, f64),
    letter: char,
    blobs: (Vec<u8>, [u8; 3], [u8; 0], PathBuf),
    times: (Duration, SystemTime, Id),
    addresses: (IpAddr, Ipv4Addr, Ipv6Addr),
    sets: (HashSet<i16>, BTreeSet<Shape>, HashSet<Arc<str>>),
    maps: (HashMap<String, bool>, BTreeMap<(i8, bool), Wrapper>),
    labels: HashMap<u64, Arc<str>>,
    outcome: Result<Unit, [i64; 2]>,
}

#[derive(Bag, Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Shape {
    Point,
    Named(Option<String>),
    Pair(String, Box<u128>),
    Group { size: i32, members: Vec<String> },
}

#[derive(Bag, Clone, Debug)]
struct Wrapper(Option<u32>);

#[derive(Bag, Clone, Debug)]
struct Unit;

pub fn many<T, C: FromIterator<T>>(rng: &mut Rng, mut make: impl FnMut(&mut Rng) -> T) -> C {
    (0..rng.usize(..4)).map(|_| make(rng)).collect()
}

pub fn text(rng: &mut Rng) -> String {
    let pieces = ["a", "B", "\0", "ÿ", "ß", "$hex", "null", "1", "\"", "日本", "\u{1b}"];
    many(rng, |rng| pieces[rng.usize(..pieces.len())])
}

/// Of any magnitude and either sign.
pub fn integer(rng: &mut Rng) -> i128 {
    rng.i128(..) >> rng.u32(..128)
}

pub fn shape(rng: &mut Rng) -> Shape {
    match rng.u8(..4) {
        0 => Shape::Point,
        1 => Shape::Named(rng.bool().then(|| text(rng))),
        2 => Shape::Pair(text(rng), rng.u128(..).into()),
        _ => Shape::Group { size: rng.i32(-1..2), members: many(rng, text) },
    }
}

pub fn sample(rng: &mut Rng) -> Sample {
    let shared: Arc<str> = text(rng).into();
    let pointer = |rng: &mut Rng| if rng.bool() { shared.clone() } else { text(rng).into() };
    let length = Duration::new(rng.u64(..) >> rng.u32(28..64), rng.u32(..1_000_000_000));
    let (v4, v6) = (Ipv4Addr::from(rng.u32(..)), Ipv6Addr::from(rng.u128(..)));
    let int = integer(rng);
    Sample {
        text: text(rng),
        signed: integer(rng),
        shape: shape(rng),
        tags: many(rng, pointer),
        nested: [None, Some(None), Some(Some(()))][rng.usize(..3)],
        integers: (int as _, int as _, int as _, int as _, int as _, int as _),
        floats: (f32::from_bits(integer(rng) as u32), f64::from_bits(integer(rng) as u64)),
        letter: rng.char(..),
        blobs: (many(rng, |rng| rng.u8(..)), [0, rng.u8(..), 255], [], many(rng, text)),
        times: (
            length,
            SystemTime::UNIX_EPOCH + length - Duration::from_secs(rng.u64(..1 << 32)),
            Id::from_bytes(rng.u128(..).to_be_bytes()),
        ),
        addresses: (if rng.bool() { v4.into() } else { v6.into() }, v4, v6),
        sets: (many(rng, |rng| rng.i16(..)), many(rng, shape), many(rng, pointer)),
        maps: (
            many(rng, |rng| (text(rng), rng.bool())),
            many(rng, |rng| ((rng.i8(..), rng.bool()), Wrapper(rng.bool().then(|| rng.u32(..))))),
        ),
        labels: many(rng, |rng| (rng.u64(..), pointer(rng))),
        outcome: if rng.bool() { Ok(Unit) } else { Err([rng.i64(..), 0]) },
    }
}
