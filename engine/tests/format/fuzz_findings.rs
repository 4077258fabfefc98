//! Inputs on which the targets in `fuzz/` once failed, reduced to their essence.

use std::rc::{Rc, Weak};

use pipbag::codec::decode;
use pipbag::schema::Schema;
use pipbag::value::Conversion;
use pipbag::{Bag, Record};

#[test]
fn a_weak_pointer_to_an_object_that_nothing_owns_is_damage() {
    // A strong and a weak pointer, two objects, and the length of the root.
    let record = |weak| [1, weak, 1, 7, 1, 9, 2, 0, 0, 0];
    let (_owner, weak) = decode::<(Rc<u8>, Weak<u8>)>(&record(1)).unwrap();
    assert_eq!(weak.upgrade(), Some(Rc::new(7)));
    let error = decode::<(Rc<u8>, Weak<u8>)>(&record(2)).unwrap_err();
    assert!(error.to_string().contains("nothing owns"), "{error}");
}

#[test]
fn a_default_that_is_not_of_its_type_is_never_copied_into_a_record() {
    #[derive(Bag, Record)]
    struct Old {
        #[record(key)]
        id: u8,
    }

    #[derive(Bag, Record)]
    struct New {
        #[record(key)]
        id: u8,
        #[bag(default)]
        price: String,
    }

    let (old, new) = (Old::schema().unwrap(), New::schema().unwrap());
    Conversion::new(old, new).unwrap();
    // The field's name, aliases, type and flags precede its default: one byte, a length of 0.
    let mut bytes = new.as_bytes().to_vec();
    let at = bytes.windows(5).position(|name| name == b"price").unwrap() + 8;
    assert_eq!(bytes[at..at + 2], [1, 0]);
    bytes[at + 1] = 9;
    let error = Conversion::new(old, &Schema::from_bytes(&bytes).unwrap()).unwrap_err().to_string();
    assert!(error.contains("price") && error.contains("the default does not fit"), "{error}");
}
