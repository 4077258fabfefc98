//! The commands on files in records.

use pipbag::{Bag, Blob, Record};

use crate::fields::Recorder;

#[derive(Bag, Record)]
#[record(table = "covers")]
struct Cover {
    #[record(key)]
    isbn: String,
    image: Blob,
}

pub fn covers(run: &mut Recorder) {
    run.shell.store().transact("Define", |tx| tx.define::<Cover>()).unwrap();
    run.shell.write("cover.json", r#"{"isbn": "1"}"#);
    run.shell.write("cover.png", "pixels");
    run.ok(&[
        "put covers cover.json --attach image=cover.png",
        "get covers 1",
        "cat covers 1 image -o copy.png",
    ]);
}
