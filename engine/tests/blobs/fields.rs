//! A blob as a value.

use std::collections::BTreeMap;
use std::rc::Rc;

use pipbag::value::Value;
use pipbag::{Bag, Blob, Error, Record, Resolver, Store};

use crate::support::*;

#[derive(Bag, Debug, PartialEq)]
enum Part {
    Nothing,
    Scan { page: Blob },
}

#[derive(Bag, Record, Debug, PartialEq)]
struct Nest {
    #[record(key)]
    key: Blob,
    #[record(index)]
    optional: Option<Blob>,
    listed: Vec<Part>,
    mapped: BTreeMap<Blob, (u8, Blob)>,
    shared: [Rc<Blob>; 2],
}

fn nest([key, optional, page, from, to, shared]: [Blob; 6]) -> Nest {
    let (listed, shared) = (vec![Part::Nothing, Part::Scan { page }], Rc::new(shared));
    let (mapped, shared) = ([(from, (1, to))].into(), [Rc::clone(&shared), shared]);
    Nest { key, optional: Some(optional), listed, mapped, shared }
}

fn write_six(tx: &mut pipbag::Transaction) -> [Blob; 6] {
    std::array::from_fn(|number| tx.write_blob(&[number as u8][..]).unwrap())
}

#[test]
fn a_blob_counts_wherever_it_is_in_a_record() {
    let store = Store::memory().unwrap();
    let foreign = save(&Store::memory().unwrap(), "file", b"from another store");
    for place in 0..6 {
        let mut tx = store.write().unwrap();
        let mut blobs = write_six(&mut tx);
        blobs[place] = foreign;
        tx.put(&nest(blobs)).unwrap();
        let refused = tx.commit("Put");
        assert!(matches!(refused, Err(Error::MissingBlob { blob, .. }) if blob == foreign));
    }
    let mut tx = store.write().unwrap();
    let blobs = write_six(&mut tx);
    tx.put(&nest(blobs)).unwrap();
    tx.commit("Put").unwrap();
    store.prune("main").unwrap();

    let view = clone_of(&store).1.read().unwrap();
    let found = view.find(Nest::OPTIONAL.eq(Some(blobs[1]))).unwrap().next();
    assert_eq!(found.unwrap().unwrap(), nest(blobs));
    for (number, blob) in (0..).zip(blobs) {
        assert_eq!(read_all(view.open_blob(blob).unwrap()).unwrap(), [number]);
    }
    let row = view.table("Nest").unwrap().get(Value::from(blobs[0])).unwrap().unwrap();
    assert_eq!(row.key().unwrap(), blobs[0].into());
    let json = row.value().unwrap().to_json();
    let mut tx = store.write().unwrap();
    tx.put_untyped("Nest", &Value::from_json(&json)).unwrap();
    assert_eq!(tx.commit("Change nothing").unwrap(), view.commit_id());
}

#[test]
fn the_right_hash_with_a_wrong_length_is_another_blob() {
    let store = Store::memory().unwrap();
    for (len, wrong) in [(5, 6), (5, 0), (300_000, 299_999)] {
        let blob = Blob::new(save(&store, "file", &noise(1, len)).sha256(), wrong);
        let put = store.transact("Put", |tx| tx.put(&doc("other", blob)));
        assert!(matches!(put, Err(Error::MissingBlob { .. })));
        assert!(matches!(store.read().unwrap().open_blob(blob), Err(Error::MissingBlob { .. })));
    }
    store.transact("Put", |tx| tx.put(&doc("empty", Blob::default()))).unwrap();
    assert_eq!(load(&store, "empty"), b"");
}

#[test]
fn a_blob_merges_as_one_value() {
    let store = Store::memory().unwrap();
    let old = save(&store, "file", b"old");
    let draft = store.create_branch("draft").unwrap();
    save(&draft, "file", b"new");
    store.transact("Retitle", |tx| tx.put(&Doc { title: "T".into(), ..doc("file", old) })).unwrap();
    store.merge("draft").unwrap();
    assert_eq!(store.read().unwrap().get::<Doc>("file").unwrap().unwrap().title, "T");
    assert_eq!(load(&store, "file"), b"new");

    // One side keeps the length, and the other does not.
    save(&store, "file", b"one");
    save(&draft, "file", b"another");
    assert!(matches!(store.merge("draft"), Err(Error::Conflicts(_))));
    store.merge_with("draft", Resolver::theirs()).unwrap();
    assert_eq!(load(&store, "file"), b"another");
}

#[test]
fn a_merge_or_revert_cannot_bring_in_missing_content() {
    let (backend, store) = in_memory();
    save(&store, "file", b"old");
    save(&store.create_branch("draft").unwrap(), "draft", b"draft");
    packs(&backend).iter().for_each(|name| backend.remove(name).unwrap());
    save(&store, "file", b"new");
    assert!(matches!(store.revert("main"), Err(Error::MissingBlob { .. })));
    assert!(matches!(store.merge("draft"), Err(Error::MissingBlob { .. })));
}
