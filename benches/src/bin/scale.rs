//! Compares time and memory at 1M and 10M records. Each step is a process of its own, so that its
//! peak memory can be told.

use std::process::Command;

use pipbag::Store;
use pipbag_benches::Result;
use pipbag_benches::measure::{self, timed};
use pipbag_benches::workload::{self, Book, CACHE, Digest};

const GETS: u64 = 1_000_000;
const SMALL_CACHE: u64 = 64 << 20;
const LARGE_CACHE: u64 = 4 << 30;

/// Does some work on a store of so many records, and returns by what to divide its time.
type Step = fn(&Store, u64) -> Result<u64>;

const STEPS: [(&str, u64, Step); 6] = [
    ("Load in one transaction, per record", CACHE as u64, load),
    ("As many random gets as records, per get", CACHE as u64, get_all),
    ("The same with a 4 GiB cache, which holds the store", LARGE_CACHE, get_all),
    ("1M random gets with a 64 MiB cache, per get", SMALL_CACHE, |store, records| {
        get(store, records, GETS)
    }),
    ("Scan and queries with a 64 MiB cache, per record", SMALL_CACHE, query),
    ("Reopen and one get", CACHE as u64, |store, records| get(store, records, 1)),
];

fn main() -> Result<()> {
    if let [step, records, folder] = &Vec::from_iter(std::env::args().skip(1))[..] {
        return run_step(step.parse()?, records.parse()?, folder);
    }
    let [small, large] = [run_all(1_000_000)?, run_all(10_000_000)?];
    println!(
        "| Work | 1M records, µs | 10M records, µs | Ratio | Peak memory at 10M, MiB |\n|---|--:|--:|--:|--:|"
    );
    for (((work, ..), [small, _]), [large, memory]) in STEPS.iter().zip(small).zip(large) {
        println!("| {work} | {small:.2} | {large:.2} | {:.2} | {memory:.0} |", large / small);
    }
    Ok(())
}

fn run_all(records: u64) -> Result<Vec<[f64; 2]>> {
    let folder = measure::scratch()?;
    let run = |step: usize| {
        let mut child = Command::new(std::env::current_exe()?);
        let output =
            child.args([step.to_string(), records.to_string()]).arg(folder.path()).output()?;
        let failure = || String::from_utf8_lossy(&output.stderr).into_owned();
        let (time, memory) =
            str::from_utf8(&output.stdout)?.trim().split_once(' ').ok_or_else(failure)?;
        Ok([time.parse()?, memory.parse()?])
    };
    (0..STEPS.len()).map(run).collect()
}

fn run_step(step: usize, records: u64, folder: &str) -> Result<()> {
    let (_, cache, work) = STEPS[step];
    let (divisor, time) = timed(|| {
        let store = Store::options().cache_size(cache).open(folder)?;
        let divisor = work(&store, records)?;
        Ok(store.close().map(|()| divisor)?)
    })?;
    println!("{} {}", time * 1e6 / divisor as f64, measure::peak_memory().unwrap_or(f64::NAN));
    Ok(())
}

fn load(store: &Store, records: u64) -> Result<u64> {
    store.transact("Load", |tx| (0..records).try_for_each(|n| tx.put(&workload::book(n, 0))))?;
    Ok(records)
}

fn get_all(store: &Store, records: u64) -> Result<u64> {
    get(store, records, records)
}

fn get(store: &Store, records: u64, count: u64) -> Result<u64> {
    let (view, mut digest) = (store.read()?, Digest::default());
    for number in workload::random(1, count, records) {
        digest.add(&view.get::<Book>(workload::key(number))?.ok_or("a record is missing")?);
    }
    Ok(std::hint::black_box(digest).records)
}

fn query(store: &Store, records: u64) -> Result<u64> {
    let (view, mut digest) = (store.read()?, Digest::default());
    let by_author =
        workload::random(2, records / 500, records).map(|n| Book::AUTHOR.eq(workload::author(n)));
    let broad =
        [Book::YEAR.eq(1950), Book::YEAR.range(1960..2000).and(Book::AUTHOR.prefix("Author a"))];
    for query in by_author.chain(broad) {
        view.find(query)?.try_for_each(|book| book.map(|book| digest.add(&book)))?;
    }
    let found = digest.records;
    view.iter::<Book>()?.try_for_each(|book| book.map(|book| digest.add(&book)))?;
    if digest.records - found != records || view.count(Book::YEAR.range(1900..))? != records {
        return Err("records are missing".into());
    }
    Ok(digest.records)
}
