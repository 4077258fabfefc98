//! Puts one store through the workload.

use std::path::Path;

use pipbag_benches::Result;
use pipbag_benches::measure::{self, disk_usage, median, timed};
use pipbag_benches::workload::{self, Book, Digest};

use crate::database::Database;

/// Each read is timed this often, on a store that has just been opened, and the median counts.
const READ_ROUNDS: usize = 3;

/// One row of the table, for one store. Less is better.
#[derive(Debug)]
pub struct Figure {
    pub work: &'static str,
    pub unit: &'static str,
    pub value: f64,
    /// What was read, on which all stores must agree.
    pub digest: Digest,
}

struct Run<'a> {
    folder: &'a Path,
    figures: Vec<Figure>,
}

type Read<D> = fn(&D, &[String], &mut Digest) -> Result<()>;

/// `records` is a million, unless the run is only a trial.
pub fn run<D: Database>(records: u64) -> Result<Vec<Figure>> {
    let folder = measure::scratch()?;
    let mut run = Run { folder: folder.path(), figures: Vec::new() };
    let books =
        |numbers: std::ops::Range<u64>| Vec::from_iter(numbers.map(|n| workload::book(n, 0)));
    let (singles, batched) = (records + 1000, records + 1000 + records / 10);

    run.write::<D>("Load 1M in one transaction", &books(0..records), records, false)?;
    run.write::<D>("1,000 commits of one record", &books(records..singles), 1, false)?;
    let slowest =
        run.write::<D>("100 commits of 1,000", &books(singles..batched), records / 1000, false)?;
    run.note("The slowest of those commits", "ms", slowest * 1e3);

    let pick = |seed, count, of: fn(u64) -> String| {
        Vec::from_iter(workload::random(seed, count, records).map(of))
    };
    let (keys, starts) = (pick(1, records, workload::key), pick(2, records / 10, workload::key));
    let authors = pick(3, records / 50, workload::author);
    run.read("1M random gets", D::get, &keys, 1)?;
    run.read("100k scans of 10", D::scan, &starts, 1)?;
    run.read("20k lookups by author", D::by_author, &authors, 1)?;
    run.read("1M random gets on two threads", D::get, &keys, 2)?;
    run.reopen::<D>(&keys[..1])?;
    run.sizes::<D>()?;

    // No commit holds one key twice, since a key-value store's batch cannot read its own writes.
    let mut updates = Vec::new();
    for edition in 1..=10 {
        let mut numbers = Vec::from_iter(0..records);
        fastrand::Rng::with_seed(edition).shuffle(&mut numbers);
        updates
            .extend(numbers[..records as usize / 10].iter().map(|&n| workload::book(n, edition)));
    }
    run.write::<D>("1M random updates in 10 commits", &updates, records / 10, true)?;
    run.read("1M random gets after the updates", D::get, &keys, 1)?;
    run.read("100k scans of 10 after the updates", D::scan, &starts, 1)?;
    run.read("20k lookups by author after the updates", D::by_author, &authors, 1)?;
    Ok(run.figures)
}

impl Run<'_> {
    fn note(&mut self, work: &'static str, unit: &'static str, value: f64) -> &mut Figure {
        eprintln!("  {work}: {value:.3} {unit}");
        self.figures.push_mut(Figure { work, unit, value, digest: Digest::default() })
    }

    /// Closing counts, so that no work is put off. Returns the time of the slowest commit.
    fn write<D: Database>(
        &mut self,
        work: &'static str,
        books: &[Book],
        batch: u64,
        may_exist: bool,
    ) -> Result<f64> {
        let database = D::open(self.folder)?;
        database.prepare_to_write()?;
        let (slowest, time) = timed(|| {
            let mut slowest = 0f64;
            for batch in books.chunks(batch as usize) {
                slowest = slowest.max(timed(|| database.write(batch, may_exist))?.1);
            }
            database.close().map(|()| slowest)
        })?;
        self.note(work, "s", time);
        Ok(slowest)
    }

    fn read<D: Database>(
        &mut self,
        work: &'static str,
        read: Read<D>,
        operands: &[String],
        threads: usize,
    ) -> Result<()> {
        let (mut times, mut digest) = (Vec::new(), Digest::default());
        for _ in 0..READ_ROUNDS {
            let database = D::open(self.folder)?;
            let read_share = |share| {
                let mut digest = Digest::default();
                read(&database, share, &mut digest).map(|()| digest)
            };
            let (digests, time) = timed(|| {
                std::thread::scope(|scope| {
                    let shares = operands.chunks(operands.len().div_ceil(threads));
                    let threads =
                        Vec::from_iter(shares.map(|share| scope.spawn(move || read_share(share))));
                    threads
                        .into_iter()
                        .map(|thread| thread.join().map_err(|_| "a reader panicked")?)
                        .collect::<Result<Vec<_>>>()
                })
            })?;
            digest = digests.into_iter().fold(Digest::default(), Digest::join);
            times.push(time);
            database.close()?;
        }
        self.note(work, "s", median(times)).digest = digest;
        Ok(())
    }

    fn reopen<D: Database>(&mut self, key: &[String]) -> Result<()> {
        let reopen = |_| {
            let (database, time) = timed(|| {
                let database = D::open(self.folder)?;
                database.get(key, &mut Digest::default()).map(|()| database)
            })?;
            database.close().map(|()| time)
        };
        let times = (0..READ_ROUNDS).map(reopen).collect::<Result<_>>()?;
        self.note("Reopen and one get", "ms", median(times) * 1e3);
        Ok(())
    }

    /// A copy is pruned, so that the rest of the run keeps its history.
    fn sizes<D: Database>(&mut self) -> Result<()> {
        let (mut size, copy) = (disk_usage(self.folder)?, measure::scratch()?);
        self.note("Size with all history", "MiB", size);
        if D::HAS_HISTORY {
            for file in self.folder.read_dir()? {
                let file = file?;
                std::fs::copy(file.path(), copy.path().join(file.file_name()))?;
            }
            D::open(copy.path())?.prune()?;
            size = disk_usage(copy.path())?;
        }
        self.note("Size after pruning history", "MiB", size);
        Ok(())
    }
}
