use pipbag::{Bag, Change, Record, Resolver};

use crate::support::{Item, all, conflicts, forked, head, item, put, records, remove, store_with};

#[test]
fn branches_differ_by_record_and_by_field() {
    let (main, other) = forked(&[item(1, 0, 0), item(2, 0, 0), item(3, 0, 0)]);
    remove(&other, 1);
    put(&other, &[item(2, 0, 7), item(3, 9, 9)]);
    put(&other, &[item(3, 0, 0)]);
    remove(&main, 3);
    put(&main, &[item(3, 0, 0)]);
    put(&other, &[item(4, 0, 0)]);

    let (old, new) = (item(2, 0, 0), item(2, 0, 7));
    let expected = [
        Change::Removed(item(1, 0, 0)),
        Change::Changed { old, new },
        Change::Added(item(4, 0, 0)),
    ];
    assert_eq!(all(main.diff::<Item>("main", "other")), expected);
    assert_eq!(all(main.diff::<Item>("other", "main"))[0], Change::Added(item(1, 0, 0)));
    assert!(all(main.diff::<Item>("main", "main~2")).is_empty());

    let fields = all(main.diff_untyped("main", "other"))[1].fields().unwrap();
    let [field] = &fields[..] else { panic!("{fields:?}") };
    assert_eq!(
        (&*field.path, &field.old, &field.new),
        ("size", &Some(0_u8.into()), &Some(7_u8.into()))
    );
}

#[test]
fn a_typed_diff_leaves_other_tables_out() {
    #[derive(Bag, Record)]
    struct Note(#[record(key)] u8);

    let store = store_with(&[item(1, 0, 0)]);
    put(&store, &[Note(1)]);
    assert!(all(store.diff::<Item>("main~1", "main")).is_empty());
    assert_eq!(all(store.diff_untyped("main~2", "main")).len(), 2);
}

#[test]
fn a_revert_keeps_later_changes() {
    let store = store_with(&[item(1, 0, 0), item(2, 0, 0)]);
    let mut tx = store.write().unwrap();
    tx.put(&item(1, 5, 0)).unwrap();
    tx.remove::<Item>(2).unwrap();
    tx.put(&item(3, 0, 0)).unwrap();
    let mistake = tx.commit("A mistake").unwrap();
    put(&store, &[item(1, 5, 8), item(4, 0, 0)]);

    let revert = store.revert(mistake).unwrap();
    assert_eq!(records::<Item>(&store), [item(1, 0, 8), item(2, 0, 0), item(4, 0, 0)]);
    assert_eq!(
        store.find_commit(revert).unwrap().message,
        format!("Revert {mistake:.12}: A mistake")
    );
    assert_eq!(store.revert(mistake).unwrap(), revert);
}

#[test]
fn a_revert_conflicts_with_a_later_change_of_the_same_field() {
    let store = store_with(&[item(1, 0, 0)]);
    let (mistake, later) = (put(&store, &[item(1, 5, 0)]), put(&store, &[item(1, 6, 1)]));
    assert_eq!((conflicts(store.revert(mistake)).len(), head(&store)), (1, later));
    store.revert_with(mistake, Resolver::theirs()).unwrap();
    assert_eq!(records::<Item>(&store), [item(1, 0, 1)]);
}

#[test]
fn reverting_the_commit_that_made_a_table_keeps_later_records() {
    let store = store_with(&[item(1, 0, 0)]);
    let first = head(&store);
    let second = put(&store, &[item(2, 3, 0)]);
    store.revert(first).unwrap();
    assert_eq!(all(store.read().unwrap().find(Item::COLOUR.range(..))), [item(2, 3, 0)]);
    store.revert(second).unwrap();
    assert_eq!(records::<Item>(&store), []);
}
