//! Puts that race, time out or are overtaken by a removal.

use std::io::ErrorKind;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use pipbag::backend::{Backend, File};

use crate::bucket::{Bucket, Mishap};
use crate::support::{append, contents, create};

fn bucket_with_log() -> (Arc<Bucket>, Arc<dyn File>) {
    let bucket = Bucket::new();
    let backend = bucket.backend();
    create(&backend, "log", b"one").unwrap();
    let log = backend.open("log").unwrap();
    assert_eq!(log.size().unwrap(), 3);
    (bucket, log)
}

fn mishaps() -> [Mishap; 4] {
    [Mishap::RequestLost, Mishap::ReplyLost, Mishap::Repeated, Mishap::Conflict]
}

#[test]
fn a_put_with_a_misleading_reply_lands_once() {
    for (on_append, on_create) in mishaps().into_iter().zip(mishaps()) {
        let (bucket, log) = bucket_with_log();
        bucket.befall([on_append]);
        append(&*log, 3, b"two").unwrap();
        assert_eq!(contents(&bucket.backend(), "log").unwrap(), b"onetwo");

        let backend = bucket.backend();
        let new = backend.create("new").unwrap();
        bucket.befall([on_create]);
        new.finish().unwrap();
        assert_eq!(contents(&backend, "new").unwrap(), b"");
    }
}

#[test]
fn a_rivals_identical_bytes_are_not_taken_for_ours() {
    for mishap in mishaps() {
        let (bucket, log) = bucket_with_log();
        append(&*bucket.backend().open("log").unwrap(), 3, b"two").unwrap();
        bucket.befall([mishap]);
        assert_eq!(append(&*log, 3, b"two").unwrap_err().kind(), ErrorKind::AlreadyExists);
    }
}

#[test]
fn an_outcome_that_stays_unknown_is_not_called_a_lost_race() {
    let (bucket, log) = bucket_with_log();
    bucket.befall([Mishap::ReplyLost].into_iter().chain((0..20).map(|_| Mishap::RequestLost)));
    let error = append(&*log, 3, b"two").unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Other);
    assert!(error.to_string().starts_with("cannot tell whether"), "{error}");
}

/// A compaction that reads the append and removes the file, all before the put is answered.
fn compaction(bucket: &Arc<Bucket>, answered: bool) -> Mishap {
    let backend = bucket.backend();
    let by = Box::new(move || {
        create(&backend, "compacted", &contents(&backend, "log").unwrap()).unwrap();
        backend.remove("log").unwrap();
    });
    Mishap::Overtaken { by, answered }
}

#[test]
fn an_append_that_a_compaction_has_taken_up_is_a_success() {
    let (bucket, log) = bucket_with_log();
    bucket.befall([compaction(&bucket, true)]);
    append(&*log, 3, b"two").unwrap();
    assert_eq!(contents(&bucket.backend(), "compacted").unwrap(), b"onetwo");
}

#[test]
fn an_unanswered_append_that_a_compaction_has_taken_up_is_not_called_a_lost_race() {
    let (bucket, log) = bucket_with_log();
    bucket.befall([compaction(&bucket, false)]);
    assert_eq!(append(&*log, 3, b"two").unwrap_err().kind(), ErrorKind::Other);
}

#[test]
fn a_removed_file_leaves_only_its_tombstone() {
    let (bucket, stale) = bucket_with_log();
    let backend = bucket.backend();
    append(&*backend.open("log").unwrap(), 3, &vec![7; 9 << 20]).unwrap();
    assert_eq!(append(&*stale, 3, &vec![8; 9 << 20]).unwrap_err().kind(), ErrorKind::AlreadyExists);
    assert_eq!(bucket.keys("upload").len(), 1, "the loser takes its upload back");

    let reader = backend.open("log").unwrap();
    reader.size().unwrap();
    backend.remove("log").unwrap();
    assert_eq!(reader.read_at(100, &mut [0]).unwrap_err().kind(), ErrorKind::NotFound);
    assert_eq!(append(&*stale, 3, b"late").unwrap_err().kind(), ErrorKind::AlreadyExists);
    let keys = bucket.keys("");
    assert_eq!(
        keys.iter().map(|key| key.filename().unwrap()).collect::<Vec<_>>(),
        ["deleted", "probe"]
    );
}

#[test]
fn an_endpoint_that_ignores_conditions_can_only_be_read() {
    let (bucket, _) = bucket_with_log();
    bucket.ignores_conditions.store(true, Relaxed);
    let backend = bucket.backend();
    let log = backend.open("log").unwrap();
    for write in [create(&backend, "log", b"x"), append(&*log, 3, b"x"), backend.remove("log")] {
        let error = write.unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Unsupported);
        assert!(error.to_string().contains("conditional puts"), "{error}");
    }
    assert_eq!(contents(&backend, "log").unwrap(), b"one");
}
