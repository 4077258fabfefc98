//! The end of a log that a crash cut off is dropped. Damage before the end never is.

use std::sync::Arc;

use pipbag::backend::{Backend, MemoryBackend};
use pipbag::{Durability, Error, Format, Options, Store};

use crate::files::{self, Files, LOG};
use crate::formats::in_both_formats;
use crate::model::{Note, add, check_sound, ids};

fn open(backend: &Arc<dyn Backend>) -> Store {
    Store::options().open_backend(backend.clone()).unwrap()
}

/// A closed store whose commits add the notes 1, 2 and 3.
fn three_commits(options: Options) -> Files {
    let backend = Arc::new(MemoryBackend::new());
    let store = options.open_backend(backend.clone()).unwrap();
    (1..=3).for_each(|id| _ = add(&store, id).unwrap());
    store.close().unwrap();
    files::read(&*backend)
}

fn assert_refused(backend: &Arc<dyn Backend>, damaged: &str) {
    let before = files::read(&**backend);
    let error = Store::options().open_backend(backend.clone()).and_then(|store| {
        assert!(matches!(store.read(), Err(Error::Damaged { .. })), "an old head is shown");
        assert!(store.verify().unwrap().problems[0].file.ends_with(damaged));
        store.checkpoint().unwrap_err();
        store.prune_unreachable().unwrap_err();
        add(&store, 9)
    });
    let message = error.unwrap_err().to_string();
    assert!(message.contains(damaged) && message.contains("pipbag repair"), "{message}");
    assert_eq!(files::read(&**backend), before);
}

fn a_commit_that_is_cut_at_any_byte_is_dropped(format: Format) {
    let files = three_commits(Store::options().format(format));
    for len in files::entries(&files[LOG])[2]..files[LOG].len() {
        let backend = files::edited(&files, LOG, |log| log.truncate(len));
        let store = open(&backend);
        assert_eq!(ids(&store), [1, 2]);
        assert_eq!(files::read(&*backend)[LOG].len(), len, "reading has changed the log");
        add(&store, 4).unwrap();
        assert_eq!(ids(&open(&backend)), [1, 2, 4]);
    }
}

fn zeros_or_noise_after_the_last_commit_are_dropped_with_a_warning(format: Format) {
    let files = three_commits(Store::options().format(format));
    let mut rng = fastrand::Rng::with_seed(1);
    for tail in [vec![0; 4096], Vec::from_iter((0..777).map(|_| rng.u8(..)))] {
        let backend = files::edited(&files, LOG, |log| log.extend(&tail));
        let store = open(&backend);
        assert!(store.warnings()[0].contains(&format!("byte {}", files[LOG].len())));
        add(&store, 4).unwrap();
        assert_eq!(ids(&open(&backend)), [1, 2, 3, 4]);
        assert_eq!(files::kept(&*backend), [tail]);
        check_sound(&store).unwrap();
    }
}

fn damage_before_the_last_commit_stops_writing_and_cuts_nothing(format: Format) {
    for durability in [Durability::Synced, Durability::Unsynced] {
        let files = three_commits(Store::options().format(format).durability(durability));
        let starts = files::entries(&files[LOG]);
        for range in [
            starts[0]..starts[0] + 1,
            starts[1] + 32..starts[1] + 40,
            starts[2] - 1..starts[2],
            starts[0]..starts[2],
        ] {
            let flip = |log: &mut Vec<u8>| log[range].iter_mut().for_each(|byte| *byte ^= 0x55);
            assert_refused(&files::edited(&files, LOG, flip), LOG);
        }
    }
}

fn a_log_that_is_cut_or_missing_before_the_last_one_is_damage(format: Format) {
    let mut files = three_commits(Store::options().format(format).log_size(1));
    let middle = "store-ss0-cl1.piplog";
    for len in [files::entries(&files[middle])[1], files[middle].len() - 1] {
        assert_refused(&files::edited(&files, middle, |log| log.truncate(len)), middle);
    }
    for missing in ["store-ss0-cl2.piplog", middle] {
        let bytes = files.remove(missing).unwrap();
        assert_refused(&files::in_memory(&files), missing);
        files.insert(missing.into(), bytes);
    }
}

fn a_log_that_ends_before_its_snapshot_is_damage(format: Format) {
    let files = three_commits(Store::options().format(format).checkpoint_after(1));
    let len = files::entries(&files[LOG])[2];
    assert_refused(&files::edited(&files, LOG, |log| log.truncate(len)), LOG);
}

fn a_record_that_holds_commits_does_not_pass_for_them(format: Format) {
    let files = three_commits(Store::options().format(format));
    let starts = files::entries(&files[LOG]);
    // This very store's later commits, with its salt, at every alignment.
    for shift in 0..8 {
        let backend = files::edited(&files, LOG, |log| log.truncate(starts[1]));
        let body = [&vec![0; shift], &files[LOG][starts[1]..]].concat();
        let forgery = Note { id: 7, colour: 0, body };
        open(&backend).transact("Forge", |tx| tx.put(&forgery)).unwrap();
        assert_eq!(open(&backend).read().unwrap().get(7).unwrap(), Some(forgery));

        let files = files::read(&*backend);
        let torn = files::edited(&files, LOG, |log| log[starts[1]..][..64].fill(0));
        add(&open(&torn), 4).unwrap();
        assert_eq!(ids(&open(&torn)), [1, 4]);

        add(&open(&backend), 4).unwrap();
        let files = files::read(&*backend);
        let damaged = files::edited(&files, LOG, |log| log[starts[1]..][..64].fill(0));
        assert_refused(&damaged, LOG);
        Store::options().repair_backend(damaged.clone()).unwrap();
        assert_eq!(ids(&open(&damaged)), [1]);
    }
}

in_both_formats!(
    a_commit_that_is_cut_at_any_byte_is_dropped,
    zeros_or_noise_after_the_last_commit_are_dropped_with_a_warning,
    damage_before_the_last_commit_stops_writing_and_cuts_nothing,
    a_log_that_is_cut_or_missing_before_the_last_one_is_damage,
    a_log_that_ends_before_its_snapshot_is_damage,
    a_record_that_holds_commits_does_not_pass_for_them,
);
