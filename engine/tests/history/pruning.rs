use pipbag::{Change, Error, Store};

use crate::support::{Item, all, assert_fails, assert_sound, clone_of, forked, head, item};
use crate::support::{items_at, put, records, store_with};

fn hundred(colour: u8) -> Vec<Item> {
    (0..100).map(|id| item(id, colour, 0)).collect()
}

#[test]
fn compacting_keeps_history_and_pruning_reclaims_it_while_views_stay_open() {
    let folder = tempfile::tempdir().unwrap();
    let store = Store::options().cache_size(0).open(&folder).unwrap();
    let commits: Vec<_> = (0..10)
        .map(|colour| {
            let commit = put(&store, &hundred(colour));
            store.checkpoint().unwrap();
            commit
        })
        .collect();
    let old = store.at(commits[2]).unwrap();

    assert_eq!(store.compact().unwrap().commits_dropped, 0);
    assert_eq!(items_at(&store, commits[0]), hundred(0));

    let pruned = store.prune(commits[8]).unwrap();
    assert_eq!(pruned.commits_dropped, 8);
    assert!(pruned.bytes_after < pruned.bytes_before / 3, "{pruned:?}");
    assert_eq!(all(old.find(Item::COLOUR.eq(2))), hundred(2));
    drop((store, old));

    let store = Store::open(&folder).unwrap();
    let log: Vec<_> = all(store.log("main")).iter().map(|commit| commit.id).collect();
    assert_eq!(log, [commits[9], commits[8]]);
    assert_eq!(all(store.diff::<Item>("main~1", "main")).len(), 100);
    assert_eq!(all(store.history::<Item>(0)).pop().unwrap().1, Change::Added(item(0, 8, 0)));
    assert_fails!(store.at(commits[7]), Error::UnknownRevision { .. });
    assert_fails!(store.at("main~2"), Error::Pruned { .. });
    assert_fails!(store.revert(commits[8]), Error::Pruned { .. });
    assert_sound(&store);
}

#[test]
fn what_only_a_deleted_branch_held_goes_and_what_a_tag_holds_stays() {
    let (main, other) = forked(&[item(1, 0, 0)]);
    main.create_tag("v1", "main").unwrap();
    let orphan = put(&other, &[item(2, 0, 0)]);
    main.delete_branch("other").unwrap();
    (3..6).for_each(|id| _ = put(&main, &[item(id, 0, 0)]));

    assert_eq!(main.prune_unreachable().unwrap().commits_dropped, 1);
    assert_fails!(main.at(orphan), Error::UnknownRevision { .. });
    assert_eq!(main.prune("main").unwrap().commits_dropped, 2);
    assert_eq!(items_at(&main, "v1"), [item(1, 0, 0)]);
}

#[test]
fn a_merge_whose_ancestor_was_pruned_is_refused() {
    let (main, other) = forked(&[item(1, 0, 0)]);
    put(&other, &[item(1, 1, 0)]);
    let before = put(&main, &[item(2, 0, 0)]);
    main.prune("main").unwrap();
    assert_fails!(main.merge("other"), Error::Pruned { .. });
    assert_eq!((head(&main), records::<Item>(&other)), (before, vec![item(1, 1, 0)]));
}

#[test]
fn clones_that_share_a_kept_commit_go_on_syncing() {
    let origin = store_with(&[item(1, 0, 0)]);
    put(&origin, &[item(2, 0, 0)]);
    let before_pruning = clone_of(&origin);
    origin.prune("main").unwrap();
    let after_pruning = clone_of(&origin);

    for (copy, id) in [(&before_pruning, 3), (&after_pruning, 4)] {
        put(&origin, &[item(id + 10, 0, 0)]);
        put(copy, &[item(id, 0, 0)]);
        copy.pull(&origin).unwrap();
        copy.push(&origin).unwrap();
        assert_eq!(head(copy), head(&origin));
        assert_sound(copy);
    }
    assert_eq!(records::<Item>(&origin).len(), 6);
}

#[test]
fn a_clone_that_fell_behind_a_prune_catches_up_through_one_that_did_not() {
    let origin = store_with(&[item(1, 0, 0)]);
    let behind = clone_of(&origin);
    (2..5).for_each(|id| _ = put(&origin, &[item(id, 0, 0)]));
    let complete = clone_of(&origin);
    origin.prune("main").unwrap();

    let before = put(&behind, &[item(9, 0, 0)]);
    assert_fails!(behind.pull(&origin), Error::Pruned { .. });
    assert_fails!(origin.push(&behind), Error::Pruned { .. });
    assert_eq!(head(&behind), before);

    behind.pull(&complete).unwrap();
    behind.push(&origin).unwrap();
    assert_eq!(records::<Item>(&origin).len(), 5);
    assert_sound(&origin);
}
