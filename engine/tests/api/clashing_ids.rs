//! Tables, and versions of one table, whose short ids are the same.

use pipbag::{Bag, Change, Query, Record, Store};
use sha2::{Digest, Sha256};

use crate::support::{collect, current, keys, memory, put, try_put};

#[derive(Bag, Record, Clone, Debug, PartialEq)]
#[record(table = "tenant_19911")]
struct One(#[record(key)] u8, #[record(index(name = "letter"))] char);

#[derive(Bag, Record, Clone, Debug, PartialEq)]
#[record(table = "tenant_84816")]
struct Other(#[record(key)] u8, #[record(index(name = "letter"))] char);

#[derive(Bag, Record, Debug, PartialEq)]
#[record(table = "things")]
#[bag(rename = "Wide108202")]
struct Wide {
    #[record(key)]
    id: u8,
    width: Option<u8>,
}

#[derive(Bag, Record, Debug, PartialEq)]
#[record(table = "things")]
#[bag(rename = "Tall5374")]
struct Tall {
    #[record(key)]
    id: u8,
    height: Option<u8>,
}

#[test]
fn the_ids_do_clash() {
    let id = |bytes: &[u8]| Sha256::digest(bytes)[..4].to_vec();
    assert_eq!(id(b"tenant_19911"), id(b"tenant_84816"));
    assert_eq!(id(Wide::schema().unwrap().as_bytes()), id(Tall::schema().unwrap().as_bytes()));
}

#[test]
fn the_second_table_reads_as_empty_and_cannot_be_created() {
    let store = memory();
    put(&store, &[One(1, 'a')]);
    let mut tx = store.write().unwrap();
    let view = tx.view().unwrap();
    assert_eq!((view.get::<Other>(1).unwrap(), tx.get::<Other>(1).unwrap()), (None, None));
    assert!(!view.contains::<Other>(1).unwrap() && !tx.contains::<Other>(1).unwrap());
    assert!(view.is_empty::<Other>().unwrap() && collect(view.iter::<Other>()).is_empty());
    assert!(keys(&view, Other::LETTER.eq('a')).is_empty());
    assert!(keys(&view, Query::<Other>::all()).is_empty());
    assert!(collect(view.distinct(Other::LETTER)).is_empty());
    assert!(!tx.remove::<Other>(1).unwrap());
    assert!(view.table("tenant_84816").is_err() && tx.remove_table("tenant_84816").is_err());
    for refused in [tx.put(&Other(1, 'b')), tx.insert(&Other(1, 'b')), tx.define::<Other>()] {
        assert!(refused.unwrap_err().to_string().contains(r#"that of the table "tenant_19911""#));
    }
    tx.commit("Nothing").unwrap();
    assert_eq!(current::<One>(&store), [One(1, 'a')]);
}

#[test]
fn a_table_does_not_inherit_the_history_of_the_other() {
    let store = memory();
    let mut watcher = store.watch::<Other>().unwrap();
    let first = put(&store, &[One(1, 'a')]);
    assert_eq!(watcher.try_next().unwrap(), None);
    let mut tx = store.write().unwrap();
    tx.remove_table("tenant_19911").unwrap();
    tx.put(&Other(1, 'a')).unwrap();
    let second = tx.commit("Replace").unwrap();

    assert_eq!(watcher.try_next().unwrap().unwrap().id, second);
    assert_eq!(collect(store.diff(first, second)), [Change::Removed(One(1, 'a'))]);
    assert_eq!(collect(store.diff(first, second)), [Change::Added(Other(1, 'a'))]);
    let untyped = collect(store.diff_untyped(first, second));
    assert!(matches!(untyped[..], [Change::Removed(_), Change::Added(_)]));
    let changes = collect(store.history::<Other>(1)).into_iter().map(|(_, change)| change);
    assert_eq!(Vec::from_iter(changes), [Change::Added(Other(1, 'a'))]);
}

#[test]
fn two_versions_with_one_id_are_told_apart() {
    let store = memory();
    put(&store, &[Wide { id: 1, width: Some(7) }]);
    assert_eq!(current::<Tall>(&store), [Tall { id: 1, height: None }]);
    put(&store, &[Tall { id: 2, height: Some(8) }]);
    put(&store, &[Tall { id: 3, height: Some(9) }]);
    let heights = current::<Tall>(&store).into_iter().map(|tall| tall.height);
    assert_eq!(Vec::from_iter(heights), [None, Some(8), Some(9)]);
    assert_eq!(store.read().unwrap().get(2).unwrap(), Some(Wide { id: 2, width: None }));
    assert_eq!(store.read().unwrap().get(1).unwrap(), Some(Tall { id: 1, height: None }));
}

#[test]
fn a_merge_mixes_neither() {
    fn merge_error<A: Record, B: Record>(ours: A, theirs: B) -> String {
        let main = Store::memory().unwrap();
        try_put(&main.create_branch("other").unwrap(), &[theirs]).unwrap();
        put(&main, &[ours]);
        main.merge("other").unwrap_err().to_string()
    }
    assert!(merge_error(One(1, 'a'), Other(2, 'b')).contains("same hash"));
    let (wide, tall) = (Wide { id: 1, width: Some(7) }, Tall { id: 2, height: Some(8) });
    assert!(merge_error(wide, tall).contains("same hash"));
}
