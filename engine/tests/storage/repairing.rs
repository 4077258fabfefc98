//! What `repair` saves from each kind of damage, and what it says is gone.

use std::fs;
use std::sync::Arc;

use blake2::{Blake2b256, Digest};
use pipbag::backend::{Backend, MemoryBackend};
use pipbag::{CommitId, Error, Format, Problem, Repair, Store};

use crate::files::{self, Files, LOG};
use crate::formats::in_both_formats;
use crate::model::{Note, add, check_sound, ids, note, notes};
use crate::packed;

const SNAPSHOT: &str = "store-ss0-cp0.bag";

/// Commits 0 to 5 each add that note. There are checkpoints of 1 and 3, and a tag on 4.
fn sample(format: Format) -> (Files, Vec<CommitId>) {
    let backend = Arc::new(MemoryBackend::new());
    let store = Store::options().format(format).open_backend(backend.clone()).unwrap();
    let commit = |id| {
        let commit = add(&store, id).unwrap();
        match id {
            1 | 3 => store.checkpoint().unwrap(),
            4 => _ = store.create_tag("v4", commit).unwrap(),
            _ => {}
        }
        commit
    };
    let commits = (0..6).map(commit).collect();
    (files::read(&*backend), commits)
}

fn damage_note(bytes: &mut [u8], id: u32) {
    bytes[files::find(bytes, &format!("note {id}"))] ^= 1;
}

/// Repairs a store. It must then be sound, and a second repair must find nothing to do.
fn repair(backend: &Arc<dyn Backend>) -> (Repair, Store) {
    let repair = Store::options().repair_backend(backend.clone()).unwrap();
    assert_eq!(Store::options().repair_backend(backend.clone()).unwrap(), Repair::default());
    let store = Store::options().open_backend(backend.clone()).unwrap();
    check_sound(&store).unwrap();
    assert_eq!(store.warnings(), [""; 0]);
    (repair, store)
}

/// The positions of the commits that the store has, each with the right notes.
fn survivors(store: &Store, commits: &[CommitId]) -> Vec<u32> {
    let survives = |&last: &u32| match store.at(commits[last as usize]) {
        Err(Error::UnknownRevision { .. }) => false,
        view => {
            assert!(notes(&view.unwrap()).unwrap().into_values().eq((0..=last).map(note)));
            true
        }
    };
    (0..commits.len() as u32).filter(survives).collect()
}

fn a_sound_store_loses_nothing(format: Format) {
    let (files, commits) = sample(format);
    let backend = files::in_memory(&files);
    let (repair, store) = repair(&backend);
    assert_eq!(repair.to_string(), "The store is sound.");
    assert_eq!(survivors(&store, &commits), [0, 1, 2, 3, 4, 5]);
    assert_eq!(files::read(&*backend)[LOG], files[LOG]);
}

fn a_damaged_snapshot_is_rebuilt_from_the_log(format: Format) {
    let (files, commits) = sample(format);
    let edits: [fn(&mut Vec<u8>); _] =
        [|bytes| damage_note(bytes, 2), |bytes| bytes.fill(0), Vec::clear];
    for edit in edits {
        let backend = files::edited(&files, SNAPSHOT, edit);
        let damaged = files::read(&*backend).remove(SNAPSHOT).unwrap();
        let (repair, store) = repair(&backend);
        assert!(repair.is_lossless() && repair.found[0].file.ends_with(SNAPSHOT), "{repair}");
        assert_eq!(survivors(&store, &commits), [0, 1, 2, 3, 4, 5]);
        assert_eq!(files::kept(&*backend), [damaged]);
        assert_eq!(files::read(&*backend)[LOG], files[LOG]);
    }
}

fn a_missing_root_snapshot_is_rebuilt(format: Format) {
    let (mut files, commits) = sample(format);
    files.remove("store-ss0.pip");
    let backend = files::in_memory(&files);
    assert!(matches!(Store::options().open_backend(backend.clone()), Err(Error::Damaged { .. })));
    let (repair, store) = repair(&backend);
    assert!(repair.is_lossless(), "{repair}");
    assert_eq!(survivors(&store, &commits), [0, 1, 2, 3, 4, 5]);
}

fn a_damaged_commit_is_gone_only_until_the_next_checkpoint(format: Format) {
    let (files, commits) = sample(format);
    let backend = files::edited(&files, LOG, |log| damage_note(log, 2));
    let damaged = files::read(&*backend).remove(LOG).unwrap();
    let (repair, store) = repair(&backend);
    assert_eq!(repair.lost, [format!("commit {:.12}, \"Add 2\"", commits[2])]);
    assert_eq!(survivors(&store, &commits), [0, 1, 3, 4, 5]);
    assert_eq!(store.read().unwrap().commit_id(), commits[5]);
    assert!(files::kept(&*backend).contains(&damaged));
}

fn a_damaged_commit_with_a_checkpoint_is_not_lost(format: Format) {
    let (files, commits) = sample(format);
    let (repair, store) = repair(&files::edited(&files, LOG, |log| damage_note(log, 3)));
    assert!(repair.is_lossless(), "{repair}");
    assert_eq!(survivors(&store, &commits), [0, 1, 2, 3, 4, 5]);
}

fn damage_after_the_last_checkpoint_takes_the_commits_that_depend_on_it(format: Format) {
    let (files, commits) = sample(format);
    let (repair, store) = repair(&files::edited(&files, LOG, |log| damage_note(log, 4)));
    assert_eq!(survivors(&store, &commits), [0, 1, 2, 3]);
    let (starts, [.., back, tagged, head]) = (files::entries(&files[LOG]), &commits[..]) else {
        unreachable!()
    };
    let expected = [
        match format {
            Format::V1 => format!("bytes {} to {} of {LOG}", starts[4], starts[5]),
            // A packed commit's description has a checksum of its own.
            _ => format!("commit {tagged:.12}, \"Add 4\""),
        },
        format!("commit {head:.12}, \"Add 5\""),
        format!("the head {head:.12} of branch \"main\", which is back at {back:.12}"),
        format!("the tag \"v4\", of commit {tagged:.12}"),
    ];
    assert_eq!(repair.lost.len(), expected.len(), "{repair}");
    assert!(repair.lost.iter().zip(expected).all(|(loss, part)| loss.contains(&part)), "{repair}");
}

fn a_log_that_is_lost_whole_leaves_the_checkpoints(format: Format) {
    let (mut files, commits) = sample(format);
    let emptied = files::edited(&files, LOG, Vec::clear);
    files.remove(LOG);
    for backend in [emptied, files::in_memory(&files)] {
        let (repair, store) = repair(&backend);
        assert_eq!(survivors(&store, &commits), [1, 3]);
        assert_eq!(ids(&store), [0, 1, 2, 3]);
        assert!(repair.lost.iter().any(|loss| loss.contains(LOG)), "{repair}");
        assert!(repair.found.iter().all(|problem| problem.file.ends_with(LOG)), "{repair}");
    }
}

fn a_log_that_has_lost_whole_entries_is_not_repaired_in_silence(format: Format) {
    let backend = Arc::new(MemoryBackend::new());
    let store = Store::options().format(format).log_size(1).open_backend(backend.clone()).unwrap();
    add(&store, 0).unwrap();
    store.create_tag("v0", "main").unwrap();
    add(&store, 1).unwrap();
    let (mut files, middle, last) =
        (files::read(&*backend), "store-ss0-cl1.piplog", "store-ss0-cl2.piplog");
    let cut = files::edited(&files, middle, |log| log.truncate(files::entries(log)[0]));
    files.remove(last);
    for (backend, name, left) in
        [(cut, middle, &[0, 1][..]), (files::in_memory(&files), last, &[0])]
    {
        let (repair, store) = repair(&backend);
        assert!(matches!(&repair.lost[..], [loss] if loss.contains(name)), "{repair}");
        assert_eq!(ids(&store), left);
    }
}

fn damage_to_both_copies_of_a_record_falls_back_to_what_is_whole(format: Format) {
    let (mut files, commits) = sample(format);
    [LOG, SNAPSHOT].iter().for_each(|name| damage_note(files.get_mut(*name).unwrap(), 2));
    let (repair, store) = repair(&files::in_memory(&files));
    assert_eq!(survivors(&store, &commits), [0, 1]);
    for commit in &commits[2..] {
        assert!(repair.to_string().contains(&format!("lost: commit {commit:.12}")), "{repair}");
    }
    let saved = ids(&store);
    assert!(saved.starts_with(&[0, 1]) && !saved.contains(&2), "{saved:?}");
}

fn a_damaged_last_commit_is_set_aside_and_reported(format: Format) {
    let (files, commits) = sample(format);
    let edits: [fn(&mut Vec<u8>); _] = [|log| damage_note(log, 5), |log| _ = log.pop()];
    for edit in edits {
        let backend = files::edited(&files, LOG, edit);
        let (repair, store) = repair(&backend);
        assert_eq!(survivors(&store, &commits), [0, 1, 2, 3, 4]);
        assert_eq!((repair.lost.len(), files::kept(&*backend).len()), (1, 1), "{repair}");
    }
}

/// Bad memory can change a record between its sum and the commit's checksum.
fn a_commit_that_matches_its_checksum_but_not_its_sum_is_found_and_dropped(format: Format) {
    let (files, commits) = sample(format);
    let starts = files::entries(&files[LOG]);
    let (repair, store) = repair(&files::edited(&files, LOG, |log| {
        damage_note(log, 2);
        if let Some(parts) = packed::parts(log) {
            return packed::reseal(log, &parts[2]);
        }
        let (covered, checksum) = log[starts[2]..starts[3]].split_last_chunk_mut::<32>().unwrap();
        *checksum = Blake2b256::digest(covered).into();
    }));
    let is_found = |p: &Problem| p.offset == starts[2] as u64 && p.message.contains("its sum");
    assert!(repair.found.iter().any(is_found), "{repair}");
    assert_eq!(survivors(&store, &commits), [0, 1, 3, 4, 5]);
}

fn a_snapshot_from_a_copy_that_went_another_way_is_not_believed(format: Format) {
    let (files, _) = sample(format);
    let [mut ours, theirs] = [6, 7].map(|id| {
        let backend = files::in_memory(&files);
        let store = Store::options().open_backend(backend.clone()).unwrap();
        add(&store, id).unwrap();
        store.checkpoint().unwrap();
        files::read(&*backend)
    });
    ours.insert(SNAPSHOT.into(), theirs[SNAPSHOT].clone());
    let backend = files::in_memory(&ours);
    let store = Store::options().open_backend(backend.clone()).unwrap();
    assert!(matches!(store.read(), Err(Error::Damaged { .. })));
    let (repair, store) = repair(&backend);
    assert_eq!(ids(&store), [0, 1, 2, 3, 4, 5, 6], "{repair}");
}

fn a_damaged_base_loses_only_the_records_of_the_damaged_block(format: Format) {
    let backend = Arc::new(MemoryBackend::new());
    let store = Store::options().format(format).open_backend(backend.clone()).unwrap();
    store.transact("Fill", |tx| (0..2000).try_for_each(|id| tx.put(&note(id)))).unwrap();
    add(&store, 2000).unwrap();
    store.prune("main").unwrap();
    add(&store, 2001).unwrap();

    let (files, base) = (files::read(&*backend), "store-ss1.bag");
    // The blocks come first, and take over a third of the file whether or not they are packed.
    let (repair, store) = repair(&files::edited(&files, base, |bytes| {
        let at = bytes.len() / 4;
        bytes[at] ^= 1;
    }));
    assert!(repair.to_string().contains("1 unreadable block"), "{repair}");
    let saved = notes(&store.read().unwrap()).unwrap();
    assert!(saved.iter().all(|(&id, saved)| *saved == note(id)));
    let lost = Vec::from_iter((0..=2001).filter(|id| !saved.contains_key(id)));
    assert!((1..500).contains(&lost.len()), "{lost:?}");
    assert_eq!(lost, Vec::from_iter(lost[0]..=lost[lost.len() - 1]));
}

fn a_store_that_is_open_follows_a_repair(format: Format) {
    for damaged in [2, 4] {
        let (files, _) = sample(format);
        let folder = tempfile::tempdir().unwrap();
        files.iter().for_each(|(name, bytes)| fs::write(folder.path().join(name), bytes).unwrap());
        let bystander = Store::open(&folder).unwrap();
        let mut log = files[LOG].clone();
        damage_note(&mut log, damaged);
        fs::write(folder.path().join(LOG), log).unwrap();

        Store::options().repair(&folder).unwrap();
        add(&Store::open(&folder).unwrap(), 6).unwrap();
        assert!(bystander.read().unwrap().contains::<Note>(6).unwrap(), "note {damaged}");
        add(&bystander, 7).unwrap();
        assert!(ids(&Store::open(&folder).unwrap()).ends_with(&[6, 7]));
    }
}

in_both_formats!(
    a_sound_store_loses_nothing,
    a_damaged_snapshot_is_rebuilt_from_the_log,
    a_missing_root_snapshot_is_rebuilt,
    a_damaged_commit_is_gone_only_until_the_next_checkpoint,
    a_damaged_commit_with_a_checkpoint_is_not_lost,
    damage_after_the_last_checkpoint_takes_the_commits_that_depend_on_it,
    a_log_that_is_lost_whole_leaves_the_checkpoints,
    a_log_that_has_lost_whole_entries_is_not_repaired_in_silence,
    damage_to_both_copies_of_a_record_falls_back_to_what_is_whole,
    a_damaged_last_commit_is_set_aside_and_reported,
    a_commit_that_matches_its_checksum_but_not_its_sum_is_found_and_dropped,
    a_snapshot_from_a_copy_that_went_another_way_is_not_believed,
    a_damaged_base_loses_only_the_records_of_the_damaged_block,
    a_store_that_is_open_follows_a_repair,
);
