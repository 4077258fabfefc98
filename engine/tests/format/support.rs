use std::collections::BTreeMap;
use std::io::{self, Write};
use std::path::PathBuf;

use pipbag::fst::{Builder, Fst};
use proptest::test_runner::{Config, RngSeed};

/// What an FST should hold.
pub type Model = BTreeMap<Vec<u8>, u64>;

pub fn corpus() -> PathBuf {
    std::env::var_os("PIPBAG_CORPUS").expect("set PIPBAG_CORPUS to the corpus folder").into()
}

/// Decodes hex digits, ignoring white space.
pub fn unhex(text: &str) -> Vec<u8> {
    let digits: Vec<char> = text.chars().filter(|c| !c.is_whitespace()).collect();
    digits.chunks(2).map(|pair| u8::from_str_radix(&String::from_iter(pair), 16).unwrap()).collect()
}

/// Every copy of `bytes` that has one bit flipped.
pub fn bit_flips(bytes: &[u8]) -> impl Iterator<Item = Vec<u8>> {
    (0..bytes.len() * 8).map(|bit| {
        let mut damaged = bytes.to_vec();
        damaged[bit / 8] ^= 1 << (bit % 8);
        damaged
    })
}

/// A sink that fails once, when `room` bytes have been written, and then works again.
#[derive(Debug)]
pub struct FailsOnce {
    pub room: usize,
}

impl Write for FailsOnce {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.room == 0 {
            self.room = usize::MAX;
            return Err(io::ErrorKind::StorageFull.into());
        }
        let written = bytes.len().min(self.room);
        self.room -= written;
        Ok(written)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// The same cases on every run.
pub fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}

/// Gives each key its position as its value.
pub fn numbered(keys: impl IntoIterator<Item = impl AsRef<[u8]>>) -> Model {
    keys.into_iter().map(|key| key.as_ref().to_vec()).zip(0..).collect()
}

pub fn build(model: &Model) -> Fst<Vec<u8>> {
    let mut builder = Builder::new(Vec::new()).unwrap();
    model.iter().for_each(|(key, &value)| builder.insert(key, value).unwrap());
    Fst::new(builder.finish().unwrap()).unwrap()
}

/// The entries whose keys are `wanted`, found by looking at them all.
pub fn filtered(model: &Model, wanted: impl Fn(&[u8]) -> bool) -> Vec<(Vec<u8>, u64)> {
    model.iter().filter(|(key, _)| wanted(key)).map(|(key, &value)| (key.clone(), value)).collect()
}

pub fn reversed<T>(mut items: Vec<T>) -> Vec<T> {
    items.reverse();
    items
}

/// An FST file with the given bytes between its header and its footer.
pub fn fst_file(states: &[u8], keys: u64) -> Vec<u8> {
    let root = if states.is_empty() { 0 } else { 15 + states.len() as u64 };
    [&1u128.to_le_bytes(), states, &keys.to_le_bytes(), &root.to_le_bytes()].concat()
}
