//! Inputs on which the targets in `fuzz/` once failed, reduced to their essence.

use std::rc::{Rc, Weak};

use pipbag::codec::decode;

#[test]
fn a_weak_pointer_to_an_object_that_nothing_owns_is_damage() {
    // A strong and a weak pointer, two objects, and the length of the root.
    let record = |weak| [1, weak, 1, 7, 1, 9, 2, 0, 0, 0];
    let (_owner, weak) = decode::<(Rc<u8>, Weak<u8>)>(&record(1)).unwrap();
    assert_eq!(weak.upgrade(), Some(Rc::new(7)));
    let error = decode::<(Rc<u8>, Weak<u8>)>(&record(2)).unwrap_err();
    assert!(error.to_string().contains("nothing owns"), "{error}");
}
