//! Times branching, diffing, merging and time travel on 100k and on 1M records, each after 10,000
//! small commits.

use std::path::Path;

use pipbag::{CommitId, Durability, Merge, Store};
use pipbag_benches::Result;
use pipbag_benches::measure::{self, median, timed};
use pipbag_benches::workload::{self, Book};

const COMMITS: u64 = 10_000;
const CHANGED: u64 = 100;
const ROUNDS: u64 = 21;
/// One old revision in this many is opened.
const REVISION_STEP: usize = 37;

fn main() -> Result<()> {
    let [small, large] = [measure_store(100_000)?, measure_store(1_000_000)?];
    println!("| Work | 100k records | 1M records | Ratio |\n|---|--:|--:|--:|");
    for ((work, small), (_, large)) in small.into_iter().zip(large) {
        println!("| {work} | {small:.2} | {large:.2} | {:.2} |", large / small);
    }
    Ok(())
}

fn measure_store(records: u64) -> Result<Vec<(&'static str, f64)>> {
    let folder = measure::scratch()?;
    let commits = fill(folder.path(), records)?;
    let store = Store::open(&folder)?;

    let mut times = [const { Vec::new() }; 3];
    for round in 0..ROUNDS {
        for (times, time) in times.iter_mut().zip(branch_and_merge(&store, records, round)?) {
            times.push(time * 1e3);
        }
    }
    let files = store.stats()?.files.len();
    store.close()?;

    let mut travels = Vec::new();
    for (number, &commit) in (0..).zip(commits.iter().step_by(REVISION_STEP)) {
        let read = || Ok(Store::open(&folder)?.at(commit)?.get::<Book>(workload::key(number))?);
        let (book, time) = timed(read)?;
        travels.push(book.map(|_| time * 1e3).ok_or("a record is missing")?);
    }
    let scan = |_| {
        let count = || {
            Ok(Store::open(&folder)?
                .read()?
                .iter::<Book>()?
                .try_fold(0, |n, book| book.map(|_| n + 1))?)
        };
        let (count, time) = timed(count)?;
        if count == records { Ok(time * 1e3) } else { Err("the scan missed records".into()) }
    };
    let scan = median((0..5).map(scan).collect::<Result<_>>()?);
    let slowest = travels.iter().copied().fold(0.0, f64::max);
    let [branch, diff, merge] = times.map(median);
    Ok(vec![
        ("Create a branch (ms)", branch),
        ("Diff 100 changed records (ms)", diff),
        ("Merge them (ms)", merge),
        ("Open an old revision and get a record, median (ms)", median(travels)),
        ("The same, slowest (ms)", slowest),
        ("Scan the table (ms)", scan),
        ("Slowest old revision / scan", slowest / scan),
        ("Files", files as f64),
    ])
}

/// Each small commit changes one record. None of this is timed.
fn fill(folder: &Path, records: u64) -> Result<Vec<CommitId>> {
    let store = Store::options().durability(Durability::Unsynced).open(folder)?;
    store.transact("Load", |tx| (0..records).try_for_each(|n| tx.put(&workload::book(n, 0))))?;
    let commit = |(edition, number)| {
        let mut tx = store.write()?;
        tx.put(&workload::book(number, edition))?;
        Ok(tx.commit("Edit")?)
    };
    let commits =
        (1..).zip(workload::random(0, COMMITS, records)).map(commit).collect::<Result<_>>()?;
    store.close()?;
    Ok(commits)
}

fn branch_and_merge(store: &Store, records: u64, round: u64) -> Result<[f64; 3]> {
    let (name, edition) = (format!("draft-{round}"), COMMITS + 1 + round);
    let (draft, branching) = timed(|| Ok(store.create_branch(&name)?))?;
    let mut numbers = (0..CHANGED).map(|n| 1 + round + n * (records / CHANGED));
    draft.transact("Edit", |tx| numbers.try_for_each(|n| tx.put(&workload::book(n, edition))))?;
    let (changes, diffing) =
        timed(|| Ok(store.diff::<Book>("main", &name)?.collect::<pipbag::Result<Vec<_>>>()?))?;

    // Without a commit of its own, the branch would only move forward.
    store.transact("Edit", |tx| tx.put(&workload::book(0, edition)))?;
    let (merge, merging) = timed(|| Ok(store.merge(&name)?))?;
    if changes.len() as u64 != CHANGED || !matches!(merge, Merge::Committed(_)) {
        return Err("the diff or the merge did not do its work".into());
    }
    Ok([branching, diffing, merging])
}
