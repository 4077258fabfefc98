//! Writes, reads and edits one large blob, beside a plain file of the same bytes, and prints
//! the times and the peak memory of it all.
//!
//! Usage: `blob [MEGABYTES]`, by default 4,000.

use std::fs::{self, File};
use std::io::{BufRead, BufReader, Read, Seek, SeekFrom, Write};
use std::path::Path;

use pipbag::{Bag, Blob, Record, Store};
use pipbag_benches::Result;
use pipbag_benches::measure::{self, MIB, timed};
use pipbag_benches::process::bytes_in;

const MEGABYTE: usize = 1_000_000;
const SEEKS: u32 = 2_000;
const TINY_BLOBS: u32 = 100_000;

#[derive(Bag, Record)]
struct Video {
    #[record(key)]
    id: u32,
    content: Blob,
}

fn main() -> Result<()> {
    let megabytes = std::env::args().nth(1).map_or(Ok(4_000), |text| text.parse())?;
    let scratch = measure::scratch()?;
    let [plain, folder, tiny] = ["plain", "store", "tiny"].map(|name| scratch.path().join(name));
    let store = Store::open(&folder)?;
    let row = |work: &str, ours: f64, file: f64| {
        println!("| {work} | {ours:.2} s | {file:.2} s | {:.1} |", ours / file);
    };
    println!(
        "| Work on {megabytes} MB of random bytes | Blob | Plain file | Ratio |\n|---|--:|--:|--:|"
    );

    let ((), file) = timed(|| write_noise(&plain, megabytes))?;
    let (blob, ours) = timed(|| save(&store, File::open(&plain)?))?;
    row("Write and sync", ours, file);
    let (open_blob, open_file) = (|| store.read()?.open_blob(blob), || File::open(&plain));
    let (read, ours) = timed(|| checksum(open_blob()?))?;
    let (expected, file) = timed(|| checksum(open_file()?))?;
    row("Read", ours, file);
    let (sampled, ours) = timed(|| sample(open_blob()?, blob.len()))?;
    let (expected_sample, file) = timed(|| sample(open_file()?, blob.len()))?;
    row(&format!("Open, and read 4 kB at {SEEKS} places"), ours, file);
    if (read, sampled) != (expected, expected_sample) {
        return Err("the blob differs from the file".into());
    }

    let (stored, half) = (bytes_in(&folder)?, blob.len() / 2);
    let mut rest = open_file()?;
    rest.seek(SeekFrom::Start(half))?;
    save(&store, open_file()?.take(half).chain(&b"an insertion"[..]).chain(rest))?;
    fs::remove_file(&plain)?;
    println!("\n| Figure | Measured | Target |\n|---|--:|--:|");
    let peak = measure::peak_memory().unwrap_or(f64::NAN) * MIB / 1e6;
    println!("| Peak memory for all of that, and an edit | {peak:.0} MB | at most 100 MB |");
    println!("| The store, over the content | {:.4} | |", stored as f64 / blob.len() as f64);
    println!("| Inserting 12 bytes | {} kB | |", (bytes_in(&folder)? - stored) / 1000);
    let ((), time) = timed(|| save_tiny(&Store::open(&tiny)?))?;
    let [micros, bytes] =
        [time * 1e6, bytes_in(&tiny)? as f64].map(|it| it / f64::from(TINY_BLOBS));
    println!(
        "| Each of {TINY_BLOBS} records with a 4-byte blob | {micros:.1} µs, {bytes:.0} bytes | |"
    );
    Ok(())
}

fn write_noise(path: &Path, megabytes: u64) -> Result<()> {
    let (mut file, mut bytes) = (File::create(path)?, vec![0; MEGABYTE]);
    let mut rng = fastrand::Rng::with_seed(1);
    for _ in 0..megabytes {
        rng.fill(&mut bytes);
        file.write_all(&bytes)?;
    }
    Ok(file.sync_all()?)
}

fn save(store: &Store, content: impl Read) -> Result<Blob> {
    let mut tx = store.write()?;
    let content = tx.write_blob(content)?;
    tx.put(&Video { id: 0, content })?;
    tx.commit("Save")?;
    Ok(content)
}

fn save_tiny(store: &Store) -> Result<()> {
    let mut tx = store.write()?;
    for id in 0..TINY_BLOBS {
        let content = tx.write_blob(&id.to_be_bytes()[..])?;
        tx.put(&Video { id, content })?;
    }
    Ok(tx.commit("Save").map(drop)?)
}

/// The sum of all bytes.
fn checksum(content: impl Read) -> Result<u64> {
    let (mut content, mut sum) = (BufReader::with_capacity(1 << 16, content), 0);
    loop {
        let bytes = content.fill_buf()?;
        let len = bytes.len();
        if len == 0 {
            return Ok(sum);
        }
        sum += u64::from(bytes.iter().map(|&byte| u32::from(byte)).sum::<u32>());
        content.consume(len);
    }
}

fn sample(mut content: impl Read + Seek, len: u64) -> Result<u64> {
    let (mut rng, mut sum) = (fastrand::Rng::with_seed(2), 0);
    for _ in 0..SEEKS {
        content.seek(SeekFrom::Start(rng.u64(..len)))?;
        sum += checksum(content.by_ref().take(4_000))?;
    }
    Ok(sum)
}
