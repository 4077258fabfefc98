use std::thread;
use std::time::Duration;

use pipbag::{Bag, CommitId, Record, Store, Watcher};

use crate::support::{Item, clone_of, forked, item, put, records, remove, store_with};

#[derive(Bag, Record)]
struct Echo(#[record(key)] u32);

fn unseen(watcher: &mut Watcher) -> Vec<CommitId> {
    std::iter::from_fn(|| watcher.try_next().unwrap()).map(|commit| commit.id).collect()
}

#[test]
fn a_watcher_that_never_reads_misses_nothing_and_sees_only_its_table_and_branch() {
    let (main, other) = forked(&[item(0, 0, 0)]);
    let mut watcher = main.watch::<Item>().unwrap();
    let mut expected: Vec<_> = (1..200).map(|id| put(&main, &[item(id, 0, 0)])).collect();
    put(&main, &[Echo(1)]);
    put(&other, &[item(999, 0, 0)]);
    main.compact().unwrap();
    expected.extend([remove(&main, 0), main.merge("other").unwrap().head()]);
    assert_eq!(unseen(&mut watcher), expected);
    assert_eq!(watcher.next_timeout(Duration::from_millis(1)).unwrap(), None);
}

#[test]
fn a_watcher_may_write_and_hears_of_another_handles_commits() {
    let folder = tempfile::tempdir().unwrap();
    let (listener, writer) = (Store::open(&folder).unwrap(), Store::open(&folder).unwrap());
    let mut watcher = listener.watch::<Item>().unwrap();
    let echo = thread::spawn(move || {
        for count in 0..3 {
            watcher.next_timeout(Duration::from_secs(60)).unwrap().unwrap();
            put(&listener, &[Echo(count)]);
        }
    });
    (0..3).for_each(|id| _ = put(&writer, &[item(id, 0, 0)]));
    echo.join().unwrap();
    assert_eq!(records::<Echo>(&writer).len(), 3);
}

#[test]
fn a_pushed_merge_is_reported_once_and_old_commits_are_not_repeated() {
    let origin = store_with(&[item(0, 0, 0)]);
    let copy = clone_of(&origin);
    let mut watcher = origin.watch::<Item>().unwrap();
    let own = put(&origin, &[item(1, 0, 0)]);
    assert_eq!(unseen(&mut watcher), [own]);

    // The origin's head becomes the second parent of the merge.
    (2..6).for_each(|id| _ = put(&copy, &[item(id, 0, 0)]));
    let merge = copy.pull(&origin).unwrap().merge.head();
    copy.push(&origin).unwrap();
    assert_eq!(unseen(&mut watcher), [merge]);
}

#[test]
fn a_watcher_goes_on_after_a_prune() {
    let store = store_with(&[item(0, 0, 0)]);
    let mut watcher = store.watch::<Item>().unwrap();
    put(&store, &[item(1, 0, 0)]);
    let kept = put(&store, &[item(2, 0, 0)]);
    store.prune(kept).unwrap();
    let later = put(&store, &[item(3, 0, 0)]);
    assert_eq!(unseen(&mut watcher), [kept, later]);
}
