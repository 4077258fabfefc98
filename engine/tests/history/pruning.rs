use std::sync::Arc;

use pipbag::backend::MemoryBackend;
use pipbag::{Change, Error, Format, Store};

use crate::support::{Item, all, assert_fails, assert_sound, clone_of, forked, head, item};
use crate::support::{items_at, put, records, remove, store_with};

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
fn a_clone_that_fell_behind_a_prune_catches_up() {
    for is_pushed in [false, true] {
        let origin = store_with(&[item(1, 0, 0)]);
        let behind = clone_of(&origin);
        (2..5).for_each(|id| _ = put(&origin, &[item(id, 0, 0)]));
        remove(&origin, 1);
        origin.prune("main").unwrap();

        if is_pushed {
            origin.push(&behind).unwrap();
        }
        put(&behind, &[item(9, 0, 0)]);
        behind.pull(&origin).unwrap();
        behind.push(&origin).unwrap();
        assert_eq!(records::<Item>(&origin), [2, 3, 4, 9].map(|id| item(id, 0, 0)));
        [&origin, &behind].into_iter().for_each(assert_sound);
    }
}

/// A laptop that has pruned the commit at which the phone left it, but has an older one as a tag.
fn parted_and_pruned(format: Format) -> (Store, Store) {
    let laptop =
        Store::options().format(format).open_backend(Arc::new(MemoryBackend::new())).unwrap();
    laptop.create_tag("v1", put(&laptop, &[item(1, 0, 0)])).unwrap();
    put(&laptop.create_branch("side").unwrap(), &[item(9, 0, 0)]);
    put(&laptop, &[item(2, 0, 0)]);
    let phone = clone_of(&laptop);
    put(&phone, &[item(7, 0, 0)]);
    remove(&laptop, 2);
    let cut = put(&laptop, &[item(3, 0, 0)]);
    laptop.merge("side").unwrap();
    laptop.prune(cut).unwrap();
    (laptop, phone)
}

#[test]
fn a_pruned_base_is_taken_from_the_other_store_and_never_replaced_by_an_older_one() {
    type Sync = fn(&Store, &Store) -> pipbag::Result<Store>;
    let ways: [Sync; 4] = [
        |laptop, phone| laptop.pull(phone).map(|_| laptop.clone()),
        |laptop, phone| phone.pull(laptop).map(|_| phone.clone()),
        |laptop, phone| laptop.merge(laptop.fetch(phone, "main")?).map(|_| laptop.clone()),
        |laptop, phone| {
            laptop.compact()?;
            laptop.prune_unreachable()?;
            let copy = clone_of(laptop);
            copy.pull(phone).map(|_| copy)
        },
    ];
    for (format, way) in
        [Format::V1, Format::V2].into_iter().flat_map(|it| ways.map(|way| (it, way)))
    {
        let (laptop, phone) = parted_and_pruned(format);
        let merged = way(&laptop, &phone).unwrap();
        assert_eq!(records::<Item>(&merged), [1, 3, 7, 9].map(|id| item(id, 0, 0)));
        assert_sound(&merged);
    }
}

#[test]
fn a_base_that_nobody_has_is_an_error() {
    let (laptop, phone) = parted_and_pruned(Format::V2);
    phone.prune("main").unwrap();
    let heads = [&laptop, &phone].map(head);
    assert_fails!(laptop.pull(&phone), Error::Pruned { .. });
    assert_fails!(phone.pull(&laptop), Error::Pruned { .. });
    assert_fails!(laptop.push(&phone), Error::Diverged { .. });
    assert_eq!([&laptop, &phone].map(head), heads);
}

#[test]
fn taking_a_state_from_a_clone_loses_no_commit_and_no_open_view() {
    let (laptop, phone) = parted_and_pruned(Format::V2);
    let orphan = put(&laptop.create_branch("gone").unwrap(), &[item(8, 0, 0)]);
    laptop.delete_branch("gone").unwrap();
    let view = laptop.read().unwrap();
    laptop.pull(&phone).unwrap();
    assert_eq!((items_at(&laptop, orphan).len(), view.len::<Item>().unwrap()), (4, 3));
}
