//! Format 2 gives the same answers as format 1 from a smaller snapshot.

use std::fs;

use fastrand::Rng;
use pipbag::{Bag, Format, Record};

use crate::support::{Folder, current, keys, options, put};

#[derive(Bag, Record, Clone, Debug, PartialEq)]
struct Line {
    #[record(key)]
    id: u32,
    #[record(index)]
    page: u32,
    text: String,
}

fn lines(count: u32, mut text: impl FnMut(&mut Rng) -> String) -> Vec<Line> {
    let rng = &mut Rng::with_seed(1);
    (0..count).map(|id| Line { id, page: id % 50, text: text(rng) }).collect()
}

fn digits(rng: &mut Rng, count: usize) -> String {
    (0..count).map(|_| rng.digit(16)).collect()
}

fn snapshot_size(folder: &Folder) -> u64 {
    let files = fs::read_dir(folder.path()).unwrap().map(Result::unwrap);
    let snapshots = files.filter(|file| file.file_name().to_string_lossy().ends_with(".bag"));
    snapshots.map(|file| file.metadata().unwrap().len()).sum()
}

/// The snapshot's size in format 2 as a percentage of that in format 1: as written, and compacted.
fn percentages(lines: &[Line]) -> [u64; 2] {
    let [old, new] = [Format::V1, Format::V2].map(|format| {
        let folder = Folder::new();
        let store = options().format(format).open(folder.path()).unwrap();
        put(&store, lines);
        store.checkpoint().unwrap();
        drop(store);
        [(); 2].map(|()| {
            let (store, size) = (folder.open(), snapshot_size(&folder));
            assert_eq!(current::<Line>(&store), lines);
            let on_page = lines.iter().filter(|line| line.page == 7).map(|line| line.id);
            assert_eq!(keys(&store.read().unwrap(), Line::PAGE.eq(7)), Vec::from_iter(on_page));
            assert!(store.verify().unwrap().problems.is_empty());
            store.compact().unwrap();
            size
        })
    });
    [0, 1].map(|stage| 100 * new[stage] / old[stage])
}

#[test]
fn text_shrinks_and_compaction_shrinks_it_further() {
    let sentence = |rng: &mut Rng| {
        (0..20).map(|_| digits(&mut Rng::with_seed(rng.u64(..500)), 9) + " ").collect()
    };
    let [written, compacted] = percentages(&lines(3000, sentence));
    assert!(written < 55 && compacted < 35, "{written} {compacted}");
}

#[test]
fn random_digits_take_little_more_than_half() {
    let [written, compacted] = percentages(&lines(1500, |rng| digits(rng, 128)));
    assert!(written < 58 && compacted < 58, "{written} {compacted}");
}

#[test]
fn tiny_records_lose_most_of_their_framing() {
    let [written, compacted] = percentages(&lines(3000, |_| String::new()));
    assert!(written < 40 && compacted < 40, "{written} {compacted}");
}

#[test]
fn large_records_stay_in_the_log() {
    let [written, compacted] = percentages(&lines(10, |rng| digits(rng, 30_000)));
    assert!(written < 2 && compacted < 2, "{written} {compacted}");
}
