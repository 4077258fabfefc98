//! Appending, one writer at a time.

use std::io::ErrorKind::AlreadyExists;
use std::io::Write;
use std::time::Duration;

use super::place::{
    Outcome, Place, append, create, expect_contents, expect_error, expect_range, noise,
};

pub(super) fn appends_reach_other_handles(place: &Place) -> Outcome {
    let ours = place.create("file", b"a")?;
    let theirs = place.theirs.open("file")?;
    expect_contents(&*theirs, b"a")?;
    append(&*ours, 1, b"b")?;
    ours.sync()?;
    expect_contents(&*theirs, b"ab")?;
    // Neither a read nor an append may depend on having asked for the size.
    append(&*theirs, 2, b"c")?;
    expect_range(&*ours, b"abc", 1, 3)?;
    append(&*ours, 3, b"d")?;
    append(&*theirs, 4, b"e")?;
    expect_contents(&*ours, b"abcde")
}

pub(super) fn an_empty_file_can_grow(place: &Place) -> Outcome {
    let file = place.create("file", b"")?;
    place.expect_names(&["file"])?;
    place.expect_file("file", b"")?;
    append(&*file, 0, b"grown")?;
    place.expect_file("file", b"grown")
}

pub(super) fn an_empty_append_changes_nothing(place: &Place) -> Outcome {
    let file = place.create("file", b"a")?;
    append(&*file, 1, b"")?;
    append(&*file, 1, b"b")?;
    place.expect_file("file", b"ab")
}

pub(super) fn a_wrong_size_loses_the_race(place: &Place) -> Outcome {
    let ours = place.create("file", b"abc")?;
    expect_contents(&*ours, b"abc")?;
    append(&*place.theirs.open("file")?, 3, b"def")?;
    for size in [3, 0, 2, 4, 7, u64::MAX] {
        let what = format!("appending at {size} to a file of 6 bytes");
        expect_error(&what, append(&*ours, size, b"def"), AlreadyExists)?;
    }
    place.expect_file("file", b"abcdef")
}

/// With a lock, a prefix may stay and `truncate` removes it. Without one, nothing may stay.
pub(super) fn an_unfinished_append_can_be_undone(place: &Place) -> Outcome {
    let file = place.create("file", b"kept")?;
    let lock = place.ours.lock(Duration::from_secs(60))?;
    let mut unfinished = file.append(4)?;
    unfinished.write_all(b" and abandoned")?;
    unfinished.flush()?;
    drop(unfinished);
    if lock.is_some() && file.size()? > 4 {
        file.truncate(4)?;
    }
    place.expect_file("file", b"kept")?;
    append(&*file, 4, b" on")?;
    place.expect_file("file", b"kept on")
}

pub(super) fn many_appends_read_back(place: &Place) -> Outcome {
    let bytes = noise(400_000);
    let mut rng = fastrand::Rng::with_seed(1);
    let file = place.create("file", b"")?;
    let mut size = 0;
    while size < bytes.len() {
        let longest = if rng.u8(..30) == 0 { 100_000 } else { 2000 };
        let end = bytes.len().min(size + rng.usize(1..longest));
        append(&*file, size as u64, &bytes[size..end])?;
        size = end;
    }
    for _ in 0..10 {
        let start = rng.usize(..size);
        let end = size.min(start + rng.usize(..20_000));
        expect_range(&*place.theirs.open("file")?, &bytes, start, end)?;
    }
    place.expect_file("file", &bytes)
}

pub(super) fn a_removed_file_cannot_grow(place: &Place) -> Outcome {
    let stale = place.create("file", b"old")?;
    expect_contents(&*stale, b"old")?;
    append(&*place.theirs.open("file")?, 3, b"er")?;
    place.theirs.remove("file")?;
    for size in [3, 5] {
        expect_error("appending to a removed file", append(&*stale, size, b"!"), AlreadyExists)?;
    }
    place.expect_names(&[])?;

    create(&*place.theirs, "file", b"new")?;
    expect_error("appending to a replaced file", append(&*stale, 3, b"!"), AlreadyExists)?;
    place.expect_file("file", b"new")
}
