//! What reads cost, as the backend sees them.

use std::io;
use std::sync::Arc;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::SeqCst;

use fastrand::Rng;
use pipbag::backend::{Append, Backend, File, MemoryBackend};
use pipbag::{Bag, Error, Format, Record, Store, View};

/// Four fit in a block, and they cannot be compressed.
#[derive(Bag, Record, Debug, PartialEq)]
struct Sheet {
    #[record(key)]
    number: u32,
    pixels: Vec<u8>,
}

const SHEETS: u32 = 2400;

fn sheet(number: u32) -> Sheet {
    let mut pixels = vec![0; 1000];
    Rng::with_seed(Rng::with_seed(number.into()).u64(..)).fill(&mut pixels);
    Sheet { number, pixels }
}

#[derive(Debug, Default)]
struct Meter {
    reads: AtomicU64,
    bytes: AtomicU64,
    /// Unless it is 0, the byte at this offset reads wrongly.
    flipped: AtomicU64,
}

impl Meter {
    /// The reads and the bytes that `work` takes.
    fn cost(&self, work: impl FnOnce()) -> (u64, u64) {
        let before = (self.reads.load(SeqCst), self.bytes.load(SeqCst));
        work();
        (self.reads.load(SeqCst) - before.0, self.bytes.load(SeqCst) - before.1)
    }
}

#[derive(Debug)]
struct Metered<T>(T, Arc<Meter>);

impl Backend for Metered<MemoryBackend> {
    fn location(&self) -> String {
        self.0.location()
    }

    fn list(&self) -> io::Result<Vec<String>> {
        self.0.list()
    }

    fn open(&self, name: &str) -> io::Result<Arc<dyn File>> {
        Ok(Arc::new(Metered(self.0.open(name)?, Arc::clone(&self.1))))
    }

    fn create(&self, name: &str) -> io::Result<Box<dyn Append>> {
        self.0.create(name)
    }

    fn remove(&self, name: &str) -> io::Result<()> {
        self.0.remove(name)
    }
}

impl File for Metered<Arc<dyn File>> {
    fn size(&self) -> io::Result<u64> {
        self.0.size()
    }

    fn read_at(&self, offset: u64, buffer: &mut [u8]) -> io::Result<()> {
        self.1.reads.fetch_add(1, SeqCst);
        self.1.bytes.fetch_add(buffer.len() as u64, SeqCst);
        self.0.read_at(offset, buffer)?;
        let at = self.1.flipped.load(SeqCst).checked_sub(offset).filter(|&at| at + offset > 0);
        if let Some(byte) = at.and_then(|at| buffer.get_mut(at as usize)) {
            *byte ^= 1;
        }
        Ok(())
    }

    fn append(&self, expected_size: u64) -> io::Result<Box<dyn Append>> {
        self.0.append(expected_size)
    }

    fn sync(&self) -> io::Result<()> {
        self.0.sync()
    }
}

/// A store of each format.
fn newly_opened(cache_size: u64) -> [(View, Arc<Meter>); 2] {
    [Format::V1, Format::V2].map(|format| filled(format, cache_size, sheet))
}

fn filled(format: Format, cache_size: u64, sheet: fn(u32) -> Sheet) -> (View, Arc<Meter>) {
    let meter = Arc::<Meter>::default();
    let backend = Arc::new(Metered(MemoryBackend::new(), Arc::clone(&meter)));
    let options = Store::options().format(format).checkpoint_after(1 << 20).cache_size(cache_size);
    let store = options.open_backend(backend.clone()).unwrap();
    store.transact("Fill", |tx| (0..SHEETS).try_for_each(|n| tx.put(&sheet(n)))).unwrap();
    (options.open_backend(backend).unwrap().read().unwrap(), meter)
}

fn shuffled() -> Vec<u32> {
    let mut numbers = Vec::from_iter(0..SHEETS);
    Rng::with_seed(1).shuffle(&mut numbers);
    numbers
}

fn get(view: &View, numbers: &[u32]) {
    for &number in numbers {
        assert_eq!(view.get::<Sheet>(number).unwrap(), Some(sheet(number)));
    }
}

#[test]
fn a_few_gets_read_their_own_blocks_and_many_gets_read_whole_groups() {
    let numbers = shuffled();
    for (view, meter) in newly_opened(16 << 20) {
        let (_, bytes) = meter.cost(|| get(&view, &numbers[..10]));
        assert!(bytes < 80_000, "{bytes}");
        let (reads, _) = meter.cost(|| get(&view, &numbers));
        assert!(reads < 60, "{reads} reads for 600 blocks");
        assert_eq!(meter.cost(|| get(&view, &numbers)), (0, 0));
    }
}

#[test]
fn a_damaged_block_fails_only_its_own_records() {
    for (view, meter) in newly_opened(16 << 20) {
        meter.flipped.store(500_000, SeqCst);
        let mut failed = 0;
        for number in shuffled() {
            match view.get::<Sheet>(number) {
                Err(Error::Damaged { .. }) => failed += 1,
                found => assert_eq!(found.unwrap(), Some(sheet(number))),
            }
        }
        assert_eq!(failed, 4);
    }
}

#[test]
fn a_full_cache_keeps_out_a_scan_but_takes_what_is_read_again() {
    for (view, meter) in newly_opened(256 << 10) {
        let (early, late) = ([0, 100, 200], [1000, 1500, 2000]);
        (0..2).for_each(|_| get(&view, &early));
        assert_eq!(view.iter::<Sheet>().unwrap().map(Result::unwrap).count(), SHEETS as usize);
        let (_, bytes) = meter.cost(|| get(&view, &early));
        assert!(bytes < 8000, "{bytes} bytes are more than three pages of ids");

        assert!(meter.cost(|| get(&view, &late)).1 > 3 * 4000);
        (0..3).for_each(|_| get(&view, &late));
        assert_eq!(meter.cost(|| get(&view, &late)), (0, 0));
    }
}

#[test]
fn the_cache_counts_pages_at_their_unpacked_size() {
    let blank = |number| Sheet { number, pixels: vec![0; 1000] };
    let (view, meter) = filled(Format::V2, 256 << 10, blank);
    let scan =
        || assert!(view.iter::<Sheet>().unwrap().map(Result::unwrap).eq((0..SHEETS).map(blank)));
    let (_, first) = meter.cost(scan);
    assert!(first < 64 << 10, "{first} bytes would not fit the cache even as they are stored");
    (0..3).for_each(|_| scan());
    assert!(meter.cost(scan).1 > first / 2);
}
