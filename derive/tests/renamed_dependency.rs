//! This crate knows pipbag only as `renamed`.

use renamed::{Bag, Record, bag};

#[derive(Bag, Record, Debug, PartialEq)]
struct Note {
    #[record(key)]
    id: u32,
    #[record(index)]
    topic: String,
}

#[test]
fn the_derives_find_the_library() {
    let note = Note { id: 1, topic: "names".into() };
    assert_eq!(bag::from_slice::<Note>(&bag::to_vec(&note).unwrap()).unwrap(), note);
    assert!(Note::schema().unwrap().index(Note::TOPIC.name()).is_some());
}
