//! Two openings of one store on a backend without locks.

use std::sync::Arc;

use pipbag::{Bag, Error, Record, Store};

use crate::bucket::Bucket;

#[derive(Bag, Record)]
struct Note(#[record(key)] u8);

#[test]
fn one_thread_may_race_itself_but_never_wait_for_itself() {
    let bucket = Bucket::new();
    let [one, other] =
        [(); 2].map(|()| Store::options().open_backend(Arc::new(bucket.backend())).unwrap());
    let (mut first, mut second) = (one.write().unwrap(), other.write().unwrap());
    assert!(matches!(one.write(), Err(Error::AlreadyWriting)));

    first.put(&Note(1)).unwrap();
    second.put(&Note(2)).unwrap();
    first.commit("First").unwrap();
    assert!(matches!(second.commit("Second"), Err(Error::Raced)));
    let keys = other.read().unwrap().keys::<Note>(..).unwrap();
    assert_eq!(Vec::from_iter(keys.map(Result::unwrap)), [1]);
}
