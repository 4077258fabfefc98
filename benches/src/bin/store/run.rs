//! Puts the stores through the workload. They take turns at each step, so that a machine whose
//! speed drifts treats them alike.

use std::ops::Range;

use pipbag_benches::Result;
use pipbag_benches::measure::{disk_usage, median};
use pipbag_benches::workload::{self, Digest};

use crate::contender::{Contender, Read, Writes};
use crate::ours;

/// Reads and short writes are timed this often, and the median counts.
const ROUNDS: usize = 5;

/// One row of the table, with a value for each store. Less is better.
#[derive(Debug)]
pub struct Figure {
    pub work: String,
    pub unit: &'static str,
    pub values: Vec<f64>,
}

struct Run<'a> {
    /// Ours comes first.
    stores: &'a [Contender],
    figures: Vec<Figure>,
}

/// `records` is a million, unless the run is only a trial.
pub fn run(stores: &[Contender], records: u64) -> Result<Vec<Figure>> {
    let mut run = Run { stores, figures: Vec::new() };
    let mut add = |work, numbers: Range<u64>, batch, rounds| {
        let books = &Vec::from_iter(numbers.map(|number| workload::book(number, 0)));
        run.write(work, Writes { books, batch, may_exist: false }, rounds)
    };
    let (singles, batched) = (records + 1000, records + 1000 + records / 10);
    add("Load 1M in one transaction", 0..records, records, 1)?;
    add("1,000 commits of one record", records..singles, 1, ROUNDS)?;
    let slowest = add("100 commits of 1,000", singles..batched, records / 1000, ROUNDS)?;
    run.note("The slowest of those commits", "ms", slowest.iter().map(|time| time * 1e3));

    let pick = |seed, count, of: fn(u64) -> String| {
        Vec::from_iter(workload::random(seed, count, records).map(of))
    };
    let get: Read = |store, keys, digest| store.get(keys, digest);
    let scan: Read = |store, keys, digest| store.scan(keys, digest);
    let by_author: Read = |store, authors, digest| store.by_author(authors, digest);
    let keys = &pick(1, records, workload::key);
    let reads = [
        ("1M random gets", get, keys),
        ("100k scans of 10", scan, &pick(2, records / 10, workload::key)),
        ("20k lookups by author", by_author, &pick(3, records / 50, workload::author)),
    ];
    let read_all = |run: &mut Run, when| {
        reads.iter().try_for_each(|&(work, read, operands)| {
            run.read(&format!("{work}{when}"), "s", |store| store.read(read, operands, 1))
        })
    };
    read_all(&mut run, "")?;
    run.read("1M random gets on two threads", "s", |store| store.read(get, keys, 2))?;
    run.read("Reopen and one get", "ms", |store| {
        store.first_get(&keys[..1]).map(|(digest, time)| (digest, time * 1e3))
    })?;
    run.sizes()?;

    // No commit holds one key twice, since a key-value store's batch cannot read its own writes.
    let mut books = Vec::new();
    for edition in 1..=10 {
        let mut numbers = Vec::from_iter(0..records);
        fastrand::Rng::with_seed(edition).shuffle(&mut numbers);
        books.extend(numbers[..records as usize / 10].iter().map(|&n| workload::book(n, edition)));
    }
    let updates = Writes { books: &books, batch: records / 10, may_exist: true };
    run.write("1M random updates in 10 commits", updates, 1)?;
    read_all(&mut run, " after the updates")?;
    Ok(run.figures)
}

impl Run<'_> {
    fn note(&mut self, work: &str, unit: &'static str, values: impl IntoIterator<Item = f64>) {
        let values = Vec::from_iter(values);
        eprintln!("{work}: {values:.3?} {unit}");
        self.figures.push(Figure { work: work.into(), unit, values });
    }

    /// All rounds but the last are on copies. Returns the time of each store's slowest commit.
    fn write(&mut self, work: &str, writes: Writes, rounds: usize) -> Result<Vec<f64>> {
        let mut times = vec![Vec::new(); self.stores.len()];
        for round in 1..=rounds {
            for (store, times) in self.stores.iter().zip(&mut times) {
                let copy = (round < rounds).then(|| store.copy()).transpose()?;
                times.push(copy.as_ref().unwrap_or(store).write(writes)?);
            }
        }
        let medians = |at: usize| {
            times.iter().map(move |rounds| median(rounds.iter().map(|round| round[at]).collect()))
        };
        self.note(work, "s", medians(0));
        Ok(medians(1).collect())
    }

    fn read(
        &mut self,
        work: &str,
        unit: &'static str,
        read: impl Fn(&Contender) -> Result<(Digest, f64)>,
    ) -> Result<()> {
        let (mut times, mut expected) = (vec![Vec::new(); self.stores.len()], None);
        for _ in 0..ROUNDS {
            for (store, times) in self.stores.iter().zip(&mut times) {
                let (digest, time) = read(store)?;
                if digest != *expected.get_or_insert(digest) {
                    return Err(format!("{work}: {} returned other records", store.name).into());
                }
                times.push(time);
            }
        }
        self.note(work, unit, times.into_iter().map(median));
        Ok(())
    }

    /// Only ours has history. A copy is pruned, so that the rest of the run keeps it.
    fn sizes(&mut self) -> Result<()> {
        let sizes = self.stores.iter().map(|store| disk_usage(store.folder()));
        let mut sizes = sizes.collect::<Result<Vec<_>>>()?;
        self.note("Size with all history", "MiB", sizes.clone());
        let copy = self.stores[0].copy()?;
        ours::prune(copy.folder())?;
        sizes[0] = disk_usage(copy.folder())?;
        self.note("Size after pruning history", "MiB", sizes);
        Ok(())
    }
}
