//! What reading from an object store costs, and what it makes of damage.

use std::io::ErrorKind;
use std::sync::Arc;

use futures::executor::block_on;
use pipbag::backend::object_store::ObjectStoreExt;
use pipbag::backend::{Backend, Traffic};

use crate::bucket::Bucket;
use crate::support::{append, contents, create};

fn noise(len: usize) -> Vec<u8> {
    let mut bytes = vec![0; len];
    fastrand::Rng::with_seed(1).fill(&mut bytes);
    bytes
}

fn bucket_with_log(bytes: &[u8], append_len: usize) -> Arc<Bucket> {
    let bucket = Bucket::new();
    let backend = bucket.backend();
    create(&backend, "log", b"").unwrap();
    let log = backend.open("log").unwrap();
    for (number, chunk) in bytes.chunks(append_len).enumerate() {
        append(&*log, (number * append_len) as u64, chunk).unwrap();
    }
    bucket
}

/// What a new process pays to read `range` of the log, `step` bytes at a time.
fn cost(bucket: &Arc<Bucket>, bytes: &[u8], range: std::ops::Range<usize>, step: usize) -> Traffic {
    let backend = bucket.backend();
    let log = backend.open("log").unwrap();
    assert_eq!(log.size().unwrap(), bytes.len() as u64);
    for (number, expected) in bytes[range.clone()].chunks(step).enumerate() {
        let mut buffer = vec![0; expected.len()];
        log.read_at((range.start + number * step) as u64, &mut buffer).unwrap();
        assert!(buffer == expected);
    }
    backend.traffic()
}

#[test]
fn the_cost_of_a_read_does_not_grow_with_the_number_of_appends() {
    let bytes = noise(2500 * 300);
    let bucket = bucket_with_log(&bytes, 300);
    let tail = cost(&bucket, &bytes, bytes.len() - 16 * 300..bytes.len(), 100);
    assert!(tail.requests() <= 4 && tail.keys_listed <= 64, "{tail}");
    let early = cost(&bucket, &bytes, 1000..2000, 1000);
    assert!(early.requests() <= 7, "{early}");
    for step in [4096, bytes.len()] {
        let all = cost(&bucket, &bytes, 0..bytes.len(), step);
        assert!(all.requests() <= 45 && all.bytes_read < bytes.len() as u64 * 3 / 2, "{all}");
    }
}

#[test]
fn a_large_piece_is_fetched_by_the_block_and_ahead_of_a_scan() {
    let bytes = noise(20 << 20);
    let bucket = bucket_with_log(&bytes, bytes.len());
    let block = cost(&bucket, &bytes, 5_000_000..5_004_096, 512);
    assert!(block.requests() <= 4 && block.bytes_read < 20_000, "{block}");
    let scan = cost(&bucket, &bytes, 0..bytes.len(), 4096);
    assert!(scan.requests() <= 12, "{scan}");
}

#[test]
fn an_append_is_one_put_and_one_get() {
    let backend = bucket_with_log(b"", 1).backend();
    let log = backend.open("log").unwrap();
    append(&*log, 0, b"one").unwrap();
    let before = backend.traffic();
    append(&*log, 3, b"two").unwrap();
    log.read_at(0, &mut [0; 6]).unwrap();
    let cost = backend.traffic().since(before);
    assert_eq!((cost.puts, cost.gets, cost.requests()), (1, 1, 2));
}

#[test]
fn a_missing_piece_is_an_error_or_no_loss() {
    for append_len in [5_000, 40_000] {
        let bytes = noise(20 * append_len);
        let mut errors = 0;
        // Without its newest piece a file is only shorter.
        for missing in 1..20 {
            let bucket = bucket_with_log(&bytes, append_len);
            block_on(bucket.objects.delete(&bucket.keys("piece-")[missing])).unwrap();
            match contents(&bucket.backend(), "log") {
                Ok(read) => assert!(read == bytes, "wrong bytes without piece {missing}"),
                Err(error) => {
                    assert_eq!(error.kind(), ErrorKind::InvalidData, "{error}");
                    errors += 1;
                }
            }
        }
        assert!(errors >= 3, "{errors}");
    }
}

#[test]
fn foreign_objects_are_listed_and_not_taken_for_files() {
    let bucket = Bucket::new();
    for key in ["store/notes.txt", "store/photos/cat.png", "store-2/elsewhere"] {
        block_on(bucket.objects.put(&key.into(), "not ours".into())).unwrap();
    }
    let backend = bucket.backend();
    assert_eq!(backend.list().unwrap(), ["notes.txt", "photos"]);
    let error = contents(&backend, "notes.txt").unwrap_err();
    assert!(error.to_string().contains("store/notes.txt was not written by pipbag"), "{error}");
}

#[test]
fn blocking_calls_work_inside_either_kind_of_runtime() {
    use tokio::runtime::Builder;
    for mut builder in [Builder::new_current_thread(), Builder::new_multi_thread()] {
        let runtime = builder.build().unwrap();
        let task = runtime.spawn(async {
            let bytes = noise(300);
            contents(&bucket_with_log(&bytes, 1).backend(), "log").unwrap() == bytes
        });
        assert!(runtime.block_on(task).unwrap());
    }
}

#[test]
fn uploads_cost_nothing_until_they_are_read() {
    let bytes = noise(4 * (9 << 20));
    let bucket = bucket_with_log(&bytes, 9 << 20);
    assert_eq!(cost(&bucket, &bytes, 0..0, 1).requests(), 3);
    assert_eq!(cost(&bucket, &bytes, 10 << 20..11 << 20, 1 << 20).requests(), 5);
}
