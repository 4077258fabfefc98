use std::sync::atomic::{AtomicBool, Ordering};
use std::thread;

use pipbag::{Error, Merge, Resolver, Store};

use crate::support::{Item, assert_fails, assert_sound, clone_of, conflicts, forked, head, item};
use crate::support::{items_at, put, records, store_with};

#[test]
fn a_clone_on_another_backend_has_the_same_commits_branches_and_tags() {
    let (main, other) = forked(&[item(1, 0, 0)]);
    main.create_tag("v1", put(&other, &[item(2, 0, 0)])).unwrap();
    put(&main, &[item(3, 0, 0)]);
    main.merge("other").unwrap();

    let folder = tempfile::tempdir().unwrap();
    let copy = Store::options().clone_store(&main, &folder).unwrap();
    assert_eq!(
        (copy.branches().unwrap(), copy.tags().unwrap()),
        (main.branches().unwrap(), main.tags().unwrap())
    );
    assert_eq!(items_at(&copy, "v1"), [item(1, 0, 0), item(2, 0, 0)]);
    assert_sound(&copy);
    assert_fails!(Store::options().clone_store(&main, &folder), Error::StoreExists { .. });
}

#[test]
fn only_missing_commits_move() {
    let origin = store_with(&[item(1, 0, 0)]);
    let copy = clone_of(&origin);
    copy.create_tag("v2", put(&copy, &[item(2, 0, 0)])).unwrap();
    let last = put(&copy, &[item(3, 0, 0)]);

    let transfers = [copy.push(&origin), copy.push(&origin), copy.pull(&origin)];
    assert_eq!(
        transfers.map(|transfer| transfer.map(|t| (t.commits, t.merge)).unwrap()),
        [(2, Merge::FastForward(last)), (0, Merge::UpToDate(last)), (0, Merge::UpToDate(last))]
    );
    assert_eq!(items_at(&origin, "v2").len(), 2);
}

#[test]
fn a_push_never_loses_commits() {
    let origin = store_with(&[item(1, 0, 0)]);
    let copy = clone_of(&origin);
    let theirs = put(&origin, &[item(1, 1, 0)]);
    assert_fails!(copy.push(&origin), Error::Diverged { .. });
    let ours = put(&copy, &[item(1, 2, 2)]);
    assert_fails!(copy.push(&origin), Error::Diverged { .. });

    assert_eq!(conflicts(copy.pull(&origin)).len(), 1);
    assert_fails!(copy.push(&origin), Error::Diverged { .. });
    assert_eq!((head(&copy), head(&origin)), (ours, theirs));

    assert_eq!(copy.pull_with(&origin, Resolver::theirs()).unwrap().commits, 0);
    copy.push(&origin).unwrap();
    assert_eq!(records::<Item>(&origin), [item(1, 1, 2)]);
}

#[test]
fn a_new_branch_is_pushed_and_fetched() {
    let origin = store_with(&[item(1, 0, 0)]);
    let (writer, reader) = (clone_of(&origin), clone_of(&origin));
    let draft = writer.create_branch("draft").unwrap();
    let commit = put(&draft, &[item(2, 0, 0)]);
    draft.push(&origin).unwrap();
    assert_eq!(records::<Item>(&origin).len(), 1);

    assert_eq!(reader.fetch(&origin, "draft").unwrap(), commit);
    assert_eq!(records::<Item>(&reader.create_branch_at("draft", commit).unwrap()).len(), 2);
}

#[test]
fn a_tag_of_the_same_name_is_left_alone_with_a_warning() {
    let origin = store_with(&[item(1, 0, 0)]);
    let copy = clone_of(&origin);
    let kept = origin.create_tag("v1", "main").unwrap();
    copy.create_tag("v1", put(&copy, &[item(2, 0, 0)])).unwrap();
    copy.push(&origin).unwrap();
    assert_eq!(origin.find_commit("v1").unwrap().id, kept);
    assert!(copy.warnings().iter().any(|warning| warning.contains("\"v1\"")));
}

#[test]
fn strangers_are_refused_and_a_store_agrees_with_itself() {
    let (ours, theirs) = (store_with(&[item(1, 0, 0)]), store_with(&[item(1, 0, 0)]));
    assert_fails!(ours.push(&theirs), Error::Unrelated { .. });
    assert_fails!(ours.pull(&theirs), Error::Unrelated { .. });
    assert_fails!(ours.fetch(&theirs, "main"), Error::Unrelated { .. });
    assert_eq!((ours.push(&ours).unwrap().commits, ours.pull(&ours).unwrap().commits), (0, 0));
}

#[test]
fn a_damaged_commit_is_not_pulled() {
    let folder = tempfile::tempdir().unwrap();
    let origin = Store::open(&folder).unwrap();
    let copy = clone_of(&origin);
    let before = head(&copy);
    origin.transact("Add", |tx| tx.put(&Note(1, "the original text".into()))).unwrap();
    origin.checkpoint().unwrap();

    let (log, _) = origin
        .stats()
        .unwrap()
        .files
        .into_iter()
        .find(|(name, _)| name.ends_with(".piplog"))
        .unwrap();
    let mut bytes = std::fs::read(folder.path().join(&log)).unwrap();
    let at = bytes.windows(8).position(|window| window == b"original").unwrap();
    bytes[at] ^= 1;
    std::fs::write(folder.path().join(&log), bytes).unwrap();

    assert_fails!(copy.pull(&origin), Error::Damaged { .. });
    assert_eq!(head(&copy), before);
    assert_sound(&copy);
}

#[derive(pipbag::Bag, pipbag::Record)]
struct Note(#[record(key)] u8, String);

#[test]
fn a_backup_taken_during_writes_is_a_whole_commit() {
    let store = store_with(&[item(0, 0, 0), item(1, 0, 0)]);
    let is_done = AtomicBool::new(false);
    let backups = thread::scope(|scope| {
        scope.spawn(|| {
            for round in 1..=60 {
                put(&store, &[item(0, round, 0), item(1, round, 0)]);
                if round.is_multiple_of(20) {
                    store.compact().unwrap();
                }
            }
            is_done.store(true, Ordering::Release);
        });
        let mut backups = vec![clone_of(&store)];
        while backups.len() < 20 && !is_done.load(Ordering::Acquire) {
            backups.push(clone_of(&store));
        }
        backups
    });
    for backup in backups {
        let items = records::<Item>(&backup);
        assert_eq!(items[0].colour, items[1].colour);
        assert_eq!(backup.pull(&store).unwrap().commits, 60 - u64::from(items[0].colour));
    }
}
