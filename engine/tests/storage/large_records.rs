//! A large record is kept once, so damage to it must stay with it, and a clone must cure it.

use std::sync::Arc;

use pipbag::backend::{Backend, MemoryBackend};
use pipbag::{CommitId, Error, Format, Store};

use crate::files::{self, LOG};
use crate::model::{Note, Notes, add, check_sound, ids, noise, note, notes};
use crate::packed;

const NAME: &str = "the record 1 of table \"Note\"";

fn large(id: u32) -> Note {
    Note { id, colour: 0, body: noise(id.into(), 20_000) }
}

struct Damaged {
    backend: Arc<dyn Backend>,
    clone: Store,
    commits: Vec<(CommitId, Notes)>,
}

/// One commit adds the large notes 1 and 2 and the small note 3. Note 1 is then damaged.
fn damaged(then: impl FnOnce(&Store)) -> Damaged {
    let backend = Arc::new(MemoryBackend::new());
    let store = Store::options().open_backend(backend.clone()).unwrap();
    add(&store, 0).unwrap();
    store
        .transact("Add", |tx| [large(1), large(2), note(3)].iter().try_for_each(|n| tx.put(n)))
        .unwrap();
    add(&store, 4).unwrap();
    then(&store);
    let ids = store.log_all().unwrap().map(|commit| commit.unwrap().id);
    let commits = ids.map(|id| (id, notes(&store.at(id).unwrap()).unwrap())).collect();
    let files = files::read(&*backend);
    let log = files.keys().find(|name| name.ends_with(".piplog")).unwrap();
    let backend = files::edited(&files, log, |log| {
        let part = packed::parts(log).unwrap().into_iter().find(|part| part.kind == packed::BYTES);
        log[part.unwrap().body.start + 10_000] ^= 1;
    });
    Damaged { backend, clone: store, commits }
}

/// The record is in the log's tail, in a checkpoint, and in a base.
fn everywhere() -> [Damaged; 3] {
    [
        damaged(|_| ()),
        damaged(|store| store.checkpoint().unwrap()),
        damaged(|store| _ = store.prune("main").unwrap()),
    ]
}

impl Damaged {
    fn open(&self) -> Store {
        Store::options().open_backend(self.backend.clone()).unwrap()
    }
}

#[test]
fn verify_names_the_record() {
    for damaged in everywhere() {
        let problems = damaged.open().verify().unwrap().problems;
        assert!(matches!(&problems[..], [only] if only.message.ends_with(NAME)), "{problems:?}");
        assert!(problems[0].file.ends_with(".piplog"));
    }
}

#[test]
fn the_rest_of_its_commit_still_reads() {
    for damaged in everywhere() {
        let store = damaged.open();
        add(&store, 5).unwrap();
        let view = store.read().unwrap();
        assert!(matches!(view.get::<Note>(1), Err(Error::Damaged { .. })));
        for other in [note(0), large(2), note(3), note(4), note(5)] {
            assert_eq!(view.get(other.id).unwrap(), Some(other));
        }
    }
}

#[test]
fn a_new_record_does_not_share_the_damaged_bytes() {
    for damaged in everywhere() {
        let twin = Note { id: 9, ..large(1) };
        damaged.open().transact("Copy", |tx| tx.put(&twin)).unwrap();
        assert_eq!(damaged.open().read().unwrap().get(9).unwrap(), Some(twin));
    }
}

#[test]
fn repair_saves_every_other_record() {
    for damaged in everywhere() {
        let repair = Store::options().repair_backend(damaged.backend.clone()).unwrap();
        assert!(!repair.is_lossless() && repair.to_string().contains(NAME), "{repair}");
        let store = damaged.open();
        check_sound(&store).unwrap();
        assert_eq!(ids(&store), [0, 2, 3, 4]);
        assert_eq!(store.read().unwrap().get(2).unwrap(), Some(large(2)));
    }
}

#[test]
fn a_head_that_has_replaced_the_record_keeps_its_id() {
    let damaged = damaged(|store| _ = add(store, 1).unwrap());
    Store::options().repair_backend(damaged.backend.clone()).unwrap();
    let (store, head) = (damaged.open(), damaged.clone.read().unwrap().commit_id());
    assert_eq!((store.read().unwrap().commit_id(), ids(&store)), (head, vec![0, 1, 2, 3, 4]));
    check_sound(&store).unwrap();
}

#[test]
fn a_clone_of_either_format_restores_every_commit() {
    for (format, damaged) in
        [Format::V1, Format::V2].into_iter().flat_map(|f| everywhere().map(|d| (f, d)))
    {
        let place = Arc::new(MemoryBackend::new());
        let clone =
            Store::options().format(format).clone_into_backend(&damaged.clone, place).unwrap();
        add(&clone, 50).unwrap();
        let repair = Store::options().repair_backend_from(damaged.backend.clone(), &clone).unwrap();
        assert!(repair.is_lossless() && !repair.found.is_empty(), "{repair}");
        let store = damaged.open();
        check_sound(&store).unwrap();
        assert_eq!(ids(&store), [0, 1, 2, 3, 4]);
        for (id, expected) in &damaged.commits {
            assert_eq!(notes(&store.at(*id).unwrap()).unwrap(), *expected);
        }
    }
}

#[test]
fn a_clone_of_another_store_is_refused() {
    let damaged = damaged(|_| ());
    let before = files::read(&*damaged.backend).remove(LOG);
    let refused =
        Store::options().repair_backend_from(damaged.backend.clone(), &Store::memory().unwrap());
    assert!(matches!(refused, Err(Error::Unrelated { .. })));
    assert_eq!(files::read(&*damaged.backend).remove(LOG), before);
}

#[test]
fn a_view_reads_its_large_records_after_a_prune_has_removed_their_logs() {
    let folder = tempfile::tempdir().unwrap();
    let writer = Store::options().log_size(1).open(&folder).unwrap();
    (1..=3).for_each(|id| writer.transact("Add", |tx| tx.put(&large(id))).unwrap());
    writer.checkpoint().unwrap();
    let view = Store::open(&folder).unwrap().read().unwrap();
    writer.prune("main").unwrap();
    assert!(!folder.path().join(LOG).exists());
    assert!(notes(&view).unwrap().into_values().eq((1..=3).map(large)));
}

/// Scattered edits pass the bounds on pieces and on bases many times.
#[test]
fn every_version_of_records_that_are_edited_and_copied_at_random_reads_back() {
    for id_bits in [64, 1] {
        let (backend, mut rng) = (Arc::new(MemoryBackend::new()), fastrand::Rng::with_seed(7));
        let options = Store::options().id_bits(id_bits).checkpoint_after(1 << 20).log_size(50_000);
        let store = options.open_backend(backend.clone()).unwrap();
        let (mut current, mut versions) = ([0, 1, 2].map(|id| noise(id, 60_000)), Vec::new());
        for round in 0..60 {
            let id = if rng.u8(..4) > 0 { 0 } else { rng.usize(1..3) };
            let mut body = current[if rng.u8(..8) == 0 { rng.usize(..3) } else { id }].clone();
            for _ in 0..rng.usize(..40) {
                let start = rng.usize(..body.len() - 50);
                body.splice(start..start + rng.usize(..50), noise(rng.u64(..), rng.usize(..50)));
            }
            current[id].clone_from(&body);
            let note = Note { id: id as u32, colour: round, body };
            let mut tx = store.write().unwrap();
            tx.put(&note).unwrap();
            versions.push((tx.commit("Edit").unwrap(), note));
        }
        let store = options.open_backend(backend).unwrap();
        for (commit, note) in versions {
            assert!(store.at(commit).unwrap().get(note.id).unwrap() == Some(note));
        }
    }
}
