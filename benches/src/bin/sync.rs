//! Times 8 devices that all edit and sync with each other for 1,000 rounds, on 10k and on 1M
//! records. Commits are not synced to the disk, since that would hide what the merges cost.

use std::collections::BTreeMap;
use std::path::Path;

use pipbag::{Durability, Store};
use pipbag_benches::Result;
use pipbag_benches::measure::{self, timed};
use pipbag_benches::workload::{self, Book};

const DEVICES: u64 = 8;
const ROUNDS: u64 = 1_000;
/// So many rounds are compared, from each end.
const WINDOW: usize = 100;

type Exchange = fn(&[Store]) -> Result<()>;

fn main() -> Result<()> {
    println!("| Work | 10k records | 1M records | Ratio |\n|---|--:|--:|--:|");
    for (name, sync) in [("All at once", at_once as Exchange), ("In turn", in_turn)] {
        let [small, large] = [measure_rounds(10_000, sync)?, measure_rounds(1_000_000, sync)?];
        for ((work, small), (_, large)) in small.into_iter().zip(large) {
            println!("| {name}: {work} | {small:.2} | {large:.2} | {:.2} |", large / small);
        }
    }
    Ok(())
}

/// Each device merges the heads that the others had before any of them merged, so merges cross.
fn at_once(devices: &[Store]) -> Result<()> {
    let head = |device: &Store| Ok(device.read()?.commit_id());
    let heads = devices.iter().map(head).collect::<Result<Vec<_>>>()?;
    for (ours, theirs) in pairs(devices.len()) {
        devices[ours].fetch(&devices[theirs], heads[theirs])?;
        devices[ours].merge(heads[theirs])?;
    }
    Ok(())
}

fn in_turn(devices: &[Store]) -> Result<()> {
    for (ours, theirs) in pairs(devices.len()) {
        devices[ours].pull(&devices[theirs])?;
    }
    Ok(())
}

/// Each device with every other, starting at its neighbour.
fn pairs(count: usize) -> impl Iterator<Item = (usize, usize)> {
    (0..count).flat_map(move |ours| (1..count).map(move |offset| (ours, (ours + offset) % count)))
}

fn measure_rounds(records: u64, sync: Exchange) -> Result<[(&'static str, f64); 4]> {
    let folder = measure::scratch()?;
    let devices = fill(folder.path(), records)?;
    let (mut times, mut editions) = (Vec::new(), BTreeMap::new());
    for edition in 1..=ROUNDS {
        // Each device has records of its own, so nothing conflicts.
        let picks = workload::random(edition, DEVICES, records / DEVICES);
        let numbers: Vec<_> = (0..).zip(picks).map(|(at, pick)| pick * DEVICES + at).collect();
        let round = || {
            for (device, &number) in devices.iter().zip(&numbers) {
                device.transact("Edit", |tx| tx.put(&workload::book(number, edition)))?;
            }
            sync(&devices)
        };
        times.push(timed(round)?.1 * 1e3);
        editions.extend(numbers.into_iter().map(|number| (number, edition)));
    }
    devices.iter().try_for_each(|device| check(device, &editions))?;

    let mean = |times: &[f64]| times.iter().sum::<f64>() / times.len() as f64;
    let [first, last] = [&times[..WINDOW], &times[times.len() - WINDOW..]].map(mean);
    Ok([
        ("a round, mean (ms)", mean(&times)),
        ("of the first hundred (ms)", first),
        ("of the last hundred (ms)", last),
        ("last hundred / first hundred", last / first),
    ])
}

/// A store and its clones. None of this is timed.
fn fill(folder: &Path, records: u64) -> Result<Vec<Store>> {
    let options = Store::options().durability(Durability::Unsynced);
    let first = options.open(folder.join("0"))?;
    first.transact("Load", |tx| (0..records).try_for_each(|n| tx.put(&workload::book(n, 0))))?;
    let clone = |device: u64| Ok(options.clone_store(&first, folder.join(device.to_string()))?);
    [Ok(first.clone())].into_iter().chain((1..DEVICES).map(clone)).collect()
}

fn check(device: &Store, editions: &BTreeMap<u64, u64>) -> Result<()> {
    let view = device.read()?;
    for (&number, &edition) in editions {
        if view.get::<Book>(workload::key(number))? != Some(workload::book(number, edition)) {
            return Err("a device has missed an edit".into());
        }
    }
    Ok(())
}
