//! Builds and searches FSTs beside the `fst` crate, and prints our time as a ratio to its time.
//!
//! Usage: `fst [KEYS]`, a million by default.

use fst::Streamer;
use pipbag::fst::{Builder, Fst};
use pipbag_benches::Result;
use pipbag_benches::measure::race;

/// Something to time. It returns a digest of what it found, which both sides must agree on.
type Work<'a> = &'a dyn Fn() -> Result<u64>;

/// The two sides take turns, and the best time of each counts.
const ROUNDS: usize = 5;
/// The size of the small FSTs, such as a store's indexes are made of.
const SMALL: usize = 1_000;

fn main() -> Result<()> {
    let count = std::env::args().nth(1).map_or(Ok(1_000_000), |count| count.parse())?;
    let mut rng = fastrand::Rng::with_seed(1);

    println!("| Keys | Work | pipbag, ns a key | fst, ns a key | Ratio |");
    println!("|---|---|--:|--:|--:|");
    let hex = (0..count).map(|_| format!("{:016x}", rng.u64(..))).collect();
    compare("16 random hex digits", hex, &mut rng)?;
    compare("`user:N`", (0..count).map(|n| format!("user:{n:010}")).collect(), &mut rng)
}

fn compare(name: &str, mut keys: Vec<String>, rng: &mut fastrand::Rng) -> Result<()> {
    keys.sort_unstable();
    keys.dedup();
    // Cloning lays the keys out in the order of use, so that fetching them costs next to nothing.
    let sorted = keys.clone();
    rng.shuffle(&mut keys);
    let present = keys.clone();
    let absent: Vec<_> = keys.iter().map(|key| format!("{}~", &key[..key.len() - 1])).collect();
    // Like offsets of records: ascending, in uneven steps.
    let values = sorted.iter().scan(0, |offset, _| {
        *offset += rng.u64(50..150);
        Some(*offset)
    });
    let entries: Vec<_> = sorted.iter().map(String::as_bytes).zip(values).collect();

    let row = |work: &str, ours: Work<'_>, theirs: Work<'_>| {
        let per_key = |time: f64| time * 1e9 / entries.len() as f64;
        let [ours, theirs] = race(ROUNDS, ours, theirs)?.map(per_key);
        println!("| {name} | {work} | {ours:.0} | {theirs:.0} | {:.2} |", ours / theirs);
        Result::Ok(())
    };

    for (work, size) in [("build", usize::MAX), ("build, 1,000 keys each", SMALL)] {
        let ours = || entries.chunks(size).map(|part| Ok(build(part)?.len())).sum();
        let theirs = || entries.chunks(size).map(|part| Ok(build_peer(part)?.len() as u64)).sum();
        row(work, &ours, &theirs)?;
    }
    let (ours, theirs) = (build(&entries)?, build_peer(&entries)?);
    for (work, probes) in [("get", &present), ("get, missing", &absent)] {
        row(
            work,
            &|| probes.iter().map(|key| Ok(ours.get(key.as_bytes())?.unwrap_or(1))).sum(),
            &|| Ok(probes.iter().map(|key| theirs.get(key).unwrap_or(1)).sum()),
        )?;
    }
    row("scan", &|| scan(&ours), &|| Ok(scan_peer(&theirs)))
}

fn build(entries: &[(&[u8], u64)]) -> Result<Fst<Vec<u8>>> {
    let mut builder = Builder::new(Vec::new())?;
    for &(key, value) in entries {
        builder.insert(key, value)?;
    }
    Ok(Fst::new(builder.finish()?)?)
}

fn build_peer(entries: &[(&[u8], u64)]) -> Result<fst::Map<Vec<u8>>> {
    Ok(fst::Map::from_iter(entries.iter().copied())?)
}

fn scan(fst: &Fst<Vec<u8>>) -> Result<u64> {
    let (mut stream, mut digest) = (fst.stream(), 0);
    while let Some((key, value)) = stream.next()? {
        digest += key.len() as u64 + value;
    }
    Ok(digest)
}

fn scan_peer(fst: &fst::Map<Vec<u8>>) -> u64 {
    let (mut stream, mut digest) = (fst.stream(), 0);
    while let Some((key, value)) = stream.next() {
        digest += key.len() as u64 + value;
    }
    digest
}
