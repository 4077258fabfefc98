//! The requests and bytes that a store on S3 needs, at a million records and with many writers.
//!
//! Run it as `.ci/s3 cargo run --release -p pipbag-benches --features s3 --bin s3 [RECORDS]`.

use std::sync::Arc;
use std::time::{Duration, Instant};
use std::{env, thread};

use pipbag::backend::object_store::aws::AmazonS3Builder;
use pipbag::backend::{ObjectBackend, Traffic};
use pipbag::{Bag, Record, Store};
use pipbag_benches::Result;

const BOOKS_PER_AUTHOR: u64 = 10;
const BOOKS_PER_COMMIT: u64 = 100_000;
const SMALL_COMMITS: u64 = 1000;

#[derive(Bag, Record)]
struct Book {
    #[record(key)]
    id: u64,
    #[record(index)]
    author: String,
    year: u32,
    title: String,
}

/// An author's books lie far apart, which is the worst case for a query.
fn book(id: u64, records: u64, year: u32) -> Book {
    let mut rng = fastrand::Rng::with_seed(id);
    let author = format!("author {}", id % (records / BOOKS_PER_AUTHOR));
    Book { id, author, year, title: (0..60).map(|_| rng.lowercase()).collect() }
}

/// A new client with nothing cached, for the server of `.ci/s3` and no other.
fn connect(prefix: &str) -> Result<ObjectBackend> {
    let port: u16 =
        env::var("PIPBAG_TEST_S3_PORT").map_err(|_| "run this through .ci/s3")?.parse()?;
    let builder = AmazonS3Builder::new()
        .with_endpoint(format!("http://127.0.0.1:{port}"))
        .with_allow_http(true)
        .with_access_key_id("test")
        .with_secret_access_key("testtest");
    Ok(ObjectBackend::from_url_with(&format!("s3://pipbag/{prefix}"), builder)?)
}

fn open(backend: &ObjectBackend) -> Result<Store> {
    // A hundred writers on a small machine wait longer than the default minute.
    Ok(Store::options()
        .lock_timeout(Duration::from_secs(600))
        .open_backend(Arc::new(backend.clone()))?)
}

/// Runs `work`, which does something `times` over, and prints what each time cost.
fn measure<T>(
    name: &str,
    backend: &ObjectBackend,
    times: u64,
    work: impl FnOnce() -> Result<T>,
) -> Result<T> {
    let before = backend.traffic();
    let result = work()?;
    let Traffic { gets, puts, lists, keys_listed, bytes_read, bytes_written, .. } =
        backend.traffic().since(before);
    let each = |total: u64| (total as f64 / times as f64 * 10.0).round() / 10.0;
    let cells = [gets, puts, lists, keys_listed, bytes_read / 1000, bytes_written / 1000];
    println!("| {name} | {} |", cells.map(|total| each(total).to_string()).join(" | "));
    Ok(result)
}

fn load(store: &Store, records: u64) -> Result<()> {
    for first in (0..records).step_by(BOOKS_PER_COMMIT as usize) {
        let mut ids = first..records.min(first + BOOKS_PER_COMMIT);
        let mut tx = store.write()?;
        ids.try_for_each(|id| tx.put(&book(id, records, 1965)))?;
        tx.commit("Load")?;
    }
    Ok(())
}

/// Returns the bytes that opening and one `get` fetched.
fn read_cold(when: &str, records: u64) -> Result<u64> {
    let backend = connect("books")?;
    let store = measure(&format!("Open, {when}"), &backend, 1, || open(&backend))?;
    let view = measure("`read()`", &backend, 1, || Ok(store.read()?))?;
    let get = |id| Ok(view.get::<Book>(id)?.ok_or("a book is missing")?);
    measure("First `get`", &backend, 1, || get(records / 2 + 1))?;
    let fetched = backend.traffic().bytes_read;
    measure("Another `get`", &backend, 1, || get(records / 7))?;
    let found = measure("Indexed query, 10 scattered records", &backend, 1, || {
        Ok(view.find(Book::AUTHOR.eq("author 77"))?.collect::<pipbag::Result<Vec<_>>>()?)
    })?;
    assert_eq!(found.len() as u64, BOOKS_PER_AUTHOR);
    Ok(fetched)
}

fn one_writer(records: u64) -> Result<()> {
    println!("| Operation | GET | PUT | LIST | Keys listed | kB read | kB written |");
    println!("|---|--:|--:|--:|--:|--:|--:|");
    let backend = connect("books")?;
    let store = open(&backend)?;
    measure(&format!("Loading {records} records"), &backend, 1, || load(&store, records))?;
    let size: u64 = store.stats()?.files.iter().map(|(_, size)| size).sum();
    let after_load = read_cold("after the load", records)?;

    let backend = connect("books")?;
    let store = open(&backend)?;
    let mut rng = fastrand::Rng::with_seed(1);
    let mut change = |year| {
        let changed = book(rng.u64(..records), records, year);
        Ok(store.transact("Change a book", |tx| tx.put(&changed))?)
    };
    measure("First commit of one changed record", &backend, 1, || change(1966))?;
    let name = format!("Mean of {SMALL_COMMITS} more, with checkpoints");
    measure(&name, &backend, SMALL_COMMITS, || (0..SMALL_COMMITS).try_for_each(|_| change(1967)))?;
    let after_commits = read_cold("after those commits", records)?;

    let share = after_load.max(after_commits) as f64 / size as f64 * 100.0;
    println!(
        "\nOpening and one `get` fetch at most {share:.3}% of the {} MB store.\n",
        size / 1_000_000
    );
    Ok(())
}

/// Writers that never pause, each with a client of its own.
fn many_writers(writers: u64, commits: u64) -> Result<()> {
    let backends =
        (0..writers).map(|_| connect(&format!("writers-{writers}"))).collect::<Result<Vec<_>>>()?;
    let stores = backends.iter().map(open).collect::<Result<Vec<_>>>()?;
    let requests = || backends.iter().map(|backend| backend.traffic().requests()).sum::<u64>();
    let (before, started) = (requests(), Instant::now());
    let write = |store: &Store, writer: u64| {
        let mut ids = (writer..commits).step_by(writers as usize);
        ids.try_for_each(|id| store.transact("Add a book", |tx| tx.put(&book(id, commits, 1965))))
    };
    thread::scope(|scope| {
        let threads = stores.iter().zip(0..).map(|(store, n)| scope.spawn(move || write(store, n)));
        let threads: Vec<_> = threads.collect();
        threads
            .into_iter()
            .try_for_each(|t| Result::Ok(t.join().map_err(|_| "a writer panicked")??))
    })?;
    let rate = commits as f64 / started.elapsed().as_secs_f64();
    println!("| {writers} | {:.1} | {rate:.0} |", (requests() - before) as f64 / commits as f64);
    assert_eq!(stores[0].read()?.len::<Book>()?, commits);
    Ok(())
}

fn main() -> Result<()> {
    one_writer(env::args().nth(1).map_or(Ok(1_000_000), |records| records.parse())?)?;
    println!("| Writers | Requests per commit | Commits per second |\n|--:|--:|--:|");
    [1, 4, 16, 100].into_iter().try_for_each(|writers| many_writers(writers, 400))
}
