//! The worked examples of `docs/record-format.md`. Stores hold these bytes, so they never change.

use std::rc::Rc;

use pipbag::value;
use pipbag::{Bag, Record};

use crate::support::{bytes, keyed_by, table, written};

const PAGE: &str = include_str!("../../../docs/record-format.md");

fn assert_documented(bytes: &[u8]) {
    let hex = bytes.iter().map(|byte| format!("{byte:02x}")).collect::<Vec<_>>().join(" ");
    assert!(PAGE.contains(&format!("`{hex}`")), "the page lacks `{hex}`");
}

#[test]
fn a_table() {
    #[derive(Bag, Record)]
    struct Pet {
        #[record(key)]
        name: String,
        #[record(index)]
        age: Option<i32>,
    }
    assert_documented(&bytes(&Pet { name: "Rex".into(), age: Some(-2) }));
    assert_documented(table::<Pet>().as_bytes());
}

#[test]
fn shared_objects() {
    let shared = Rc::new(7u8);
    assert_documented(&bytes(&(Rc::downgrade(&shared), Rc::new(9u8), shared.clone(), shared)));
}

#[test]
fn keys() {
    fn key<K: Bag>(key: K) -> Vec<u8> {
        written(|out| value::key_of(&keyed_by::<K>(), &bytes(&key), out)).unwrap()
    }
    [-257i32, -1, 0, 223, 224, 65_536].into_iter().for_each(|int| assert_documented(&key(int)));
    assert_documented(&key(("a\0".to_owned(), Some("b".to_owned()))));
    assert_documented(&key(vec![1.0f32]));
}
