//! Creating, reading and removing files.

use std::io::ErrorKind::{AlreadyExists, NotFound, UnexpectedEof};
use std::io::Write;

use super::place::{
    Outcome, Place, append, create, expect_contents, expect_error, expect_range, noise, read,
};

pub(super) fn a_new_place_is_empty(place: &Place) -> Outcome {
    place.expect_names(&[])?;
    place.expect_no_file("file")
}

pub(super) fn a_new_file_appears_whole_at_finish(place: &Place) -> Outcome {
    let mut new = place.ours.create("file")?;
    new.write_all(b"one, ")?;
    new.flush()?;
    place.expect_names(&[])?;
    place.expect_no_file("file")?;
    new.write_all(b"two")?;
    new.finish()?;
    place.expect_names(&["file"])?;
    place.expect_file("file", b"one, two")
}

pub(super) fn an_unfinished_file_never_appears(place: &Place) -> Outcome {
    place.ours.create("file")?.write_all(b"abandoned")?;
    place.expect_names(&[])?;
    place.create("file", b"kept")?;
    place.expect_file("file", b"kept")
}

pub(super) fn a_taken_name_is_refused(place: &Place) -> Outcome {
    place.create("file", b"first")?;
    for bytes in [b"other", b"first"] {
        expect_error(
            "creating a file twice",
            create(&*place.theirs, "file", bytes),
            AlreadyExists,
        )?;
    }
    place.expect_file("file", b"first")
}

pub(super) fn similar_names_are_different_files(place: &Place) -> Outcome {
    let names =
        ["store", "store-ss0-cl1.piplog", "store-ss0-cl10.piplog", "store.bag", "store.bag.1"];
    for name in names {
        append(&*place.create(name, b">")?, 1, name.as_bytes())?;
    }
    place.expect_names(&names)?;
    place.ours.remove(names[0])?;
    place.expect_names(&names[1..])?;
    names[1..].iter().try_for_each(|name| place.expect_file(name, format!(">{name}").as_bytes()))
}

pub(super) fn every_range_reads_back(place: &Place) -> Outcome {
    let bytes = noise(12);
    let file = place.create("file", &bytes[..5])?;
    append(&*file, 5, &bytes[5..6])?;
    append(&*file, 6, &bytes[6..])?;
    let file = place.theirs.open("file")?;
    for start in 0..=bytes.len() {
        (start..=bytes.len()).try_for_each(|end| expect_range(&*file, &bytes, start, end))?;
    }
    Ok(())
}

pub(super) fn reading_past_the_end_fails(place: &Place) -> Outcome {
    let file = place.create("file", b"12345")?;
    for (offset, len) in [(0, 6), (4, 2), (5, 1), (1 << 40, 1), (u64::MAX, 2)] {
        let what = format!("reading {len} bytes at {offset} of 5");
        expect_error(&what, read(&*file, offset, len), UnexpectedEof)?;
    }
    Ok(())
}

pub(super) fn a_large_file_reads_back(place: &Place) -> Outcome {
    let bytes = noise(19_000_003);
    let (first, second) = bytes.split_at(9_500_001);
    let mut new = place.ours.create("file")?;
    first.chunks(700_001).try_for_each(|chunk| new.write_all(chunk))?;
    new.finish()?;
    append(&*place.ours.open("file")?, first.len() as u64, second)?;

    let file = place.theirs.open("file")?;
    for start in [0, 8_388_000, first.len() - 500, bytes.len() - 1000] {
        expect_range(&*file, &bytes, start, start + 1000)?;
    }
    expect_contents(&*file, &bytes)
}

pub(super) fn a_removed_file_is_gone(place: &Place) -> Outcome {
    let file = place.create("file", b"one")?;
    append(&*file, 3, b", two")?;
    place.theirs.remove("file")?;
    place.expect_names(&[])?;
    place.expect_no_file("file")?;
    place.ours.remove("file")?;
    match file.size() {
        // A size that is out of date would hide the removal from a reader for ever.
        size if place.ours.is_remote() => {
            expect_error("the size of a removed file", size, NotFound)
        }
        _ => expect_contents(&*file, b"one, two"),
    }
}

pub(super) fn a_name_can_be_used_again(place: &Place) -> Outcome {
    append(&*place.create("file", b"old")?, 3, b" and long")?;
    place.expect_file("file", b"old and long")?;
    place.ours.remove("file")?;
    let file = place.create("file", b"new")?;
    place.expect_file("file", b"new")?;
    append(&*file, 3, b"er")?;
    place.expect_file("file", b"newer")
}
