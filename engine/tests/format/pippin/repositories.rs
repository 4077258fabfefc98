use pipbag::pippin::{Change, FileKind, Header, Sum, SumRule};

use super::support::{Model, assert_mentions, log_file, open};

/// A root and three commits in a row.
fn line() -> [Model; 4] {
    let root = Model::root();
    let first = root.child(&[Change::insert(1, "a"), Change::insert(2, "b")]);
    let second = first.child(&[Change::replace(1, "A"), Change::delete(2), Change::insert(3, "c")]);
    let third = second.child(&[Change::insert(u64::MAX, "")]);
    [root, first, second, third]
}

#[test]
fn branches_repeats_and_a_merge_of_three_load_in_any_order() {
    let [root, first, second, third] = line();
    let left = first.child(&[Change::replace(2, "left")]);
    let right = first.child(&[Change::delete(1)]);
    let merge = left.merge(&[&right, &second], &[]);
    let repository = open(&[
        ("t-ss0.pip", root.snapshot_file()),
        ("t-ss0-cl0.piplog", log_file(&[&merge, &third, &left, &first])),
        ("t-ss0-cl1.piplog", log_file(&[&first, &right, &second])),
        ("notes.txt", b"not part of it".to_vec()),
    ])
    .unwrap();

    let mut tips = [third.sum(), merge.sum()];
    tips.sort();
    assert_eq!(repository.tips(), tips);
    for state in [&root, &first, &second, &third, &left, &right, &merge] {
        state.assert_is_in(&repository);
    }
    let numbers: Vec<_> = repository.history().iter().map(|state| state.meta.number).collect();
    assert_eq!(numbers, [0, 1, 2, 2, 2, 3, 3]);
    assert!(repository.warnings().is_empty());
    assert_eq!(repository.elements(Sum::default()), None);
}

#[test]
fn parents_come_first_even_when_numbers_run_backwards() {
    let mut root = Model::root();
    root.commit.meta.number = 9;
    root.commit.state = root.snapshot().state;
    let mut child = root.child(&[]);
    child.commit.meta.number = 0;
    child.commit.state = child.snapshot().state;
    let files = [("ss0.pip", root.snapshot_file()), ("ss0-cl0.piplog", log_file(&[&child]))];
    assert_eq!(open(&files).unwrap().history()[0].sum, root.sum());
}

#[test]
fn a_stale_sum_passes_to_descendants_and_spoils_their_snapshot() {
    let [root, first, ..] = line();
    let error = Sum::of_element(1, b"a") ^ Sum::of_element(1, b"A");
    let mut stale = first.child(&[Change::replace(1, "A")]);
    stale.commit.state ^= error;
    let mut heir = stale.child(&[Change::delete(1)]);
    heir.commit.state ^= error;
    let mended = heir.child(&[]);
    let repository = open(&[
        ("t-ss0.pip", root.snapshot_file()),
        ("t-ss0-cl0.piplog", log_file(&[&first, &stale, &heir])),
        ("t-ss1.pip", heir.snapshot_file()),
        ("t-ss1-cl0.piplog", log_file(&[&mended])),
    ])
    .unwrap();

    let rules: Vec<_> = repository.history().iter().map(|state| state.rule).collect();
    assert_eq!(rules[1..], [SumRule::True, SumRule::Stale, SumRule::Stale, SumRule::True]);
    stale.assert_is_in(&repository);
    assert_mentions(&repository.warnings()[0], &["t-ss1.pip", "state sum", "replace"]);
}

#[test]
fn a_snapshot_whose_commit_is_gone_becomes_a_difference() {
    let [root, first, second, _] = line();
    let repository = open(&[
        ("t-ss0.pip", root.snapshot_file()),
        ("t-ss0-cl0.piplog", log_file(&[&first])),
        ("t-ss1.pip", second.snapshot_file()),
    ])
    .unwrap();
    let state = repository.state(second.sum()).unwrap();
    assert_eq!((state.base, &state.changes), (Some(first.sum()), &second.commit.changes));
    second.assert_is_in(&repository);
}

#[test]
fn logs_whose_snapshot_was_deleted_are_skipped_with_a_warning() {
    let [_, first, second, third] = line();
    let repository = open(&[
        ("t-ss0-cl0.piplog", log_file(&[&first, &second])),
        ("t-ss1.pip", second.snapshot_file()),
        ("t-ss1-cl0.piplog", log_file(&[&third])),
    ])
    .unwrap();
    assert_eq!((repository.history().len(), repository.tips()), (2, vec![third.sum()]));
    assert_mentions(&repository.warnings()[0], &["t-ss0-cl0.piplog", "no file holds"]);
}

#[test]
fn a_torn_log_keeps_its_complete_commits() {
    let [root, first, second, _] = line();
    let whole = log_file(&[&first, &second]);
    let zeroed = [log_file(&[&first]), vec![0; 100]].concat();
    for log in [whole[..whole.len() - 1].to_vec(), zeroed] {
        let repository =
            open(&[("t-ss0.pip", root.snapshot_file()), ("t-ss0-cl0.piplog", log)]).unwrap();
        assert_eq!(repository.tips(), [first.sum()]);
        assert_mentions(&repository.warnings()[0], &["t-ss0-cl0.piplog", "cut short"]);
    }
}

#[test]
fn the_last_change_to_an_id_wins() {
    let [root, first, ..] = line();
    let changes =
        [Change::delete(1), Change::insert(1, "z"), Change::insert(9, ""), Change::delete(9)];
    let child = first.child(&changes);
    let files =
        [("ss0.pip", root.snapshot_file()), ("ss0-cl0.piplog", log_file(&[&first, &child]))];
    assert_eq!(open(&files).unwrap().history()[2].changes, [Change::replace(1, "z")]);
}

#[test]
fn logs_that_contradict_the_history_are_refused_with_file_and_cause() {
    let [root, first, second, _] = line();
    let mut wrong_sum = first.clone();
    wrong_sum.commit.state = Sum::default();
    let mut flipped = log_file(&[&first, &second]);
    flipped[105] ^= 1;
    let mut foreign = Vec::new();
    Header::new(FileKind::Log, "other").unwrap().write(&mut foreign).unwrap();
    foreign.extend(pipbag::pippin::LOG_MARKER);
    for (log, cause) in [
        (log_file(&[&wrong_sum]), "state sum"),
        (log_file(&[&second]), "no file holds"),
        (log_file(&[&root.child(&[Change::delete(5)])]), "element 5"),
        (log_file(&[&first, &first.child(&[Change::insert(2, "")])]), "element 2"),
        (flipped, "checksum"),
        (foreign, "\"other\""),
    ] {
        let files = [("t-ss0.pip", root.snapshot_file()), ("t-ss0-cl0.piplog", log)];
        assert_mentions(open(&files).unwrap_err(), &["t-ss0-cl0.piplog", cause]);
    }
}

#[test]
fn a_folder_needs_one_sound_snapshot() {
    assert_mentions(open(&[]).unwrap_err(), &["no Pippin snapshot"]);
    assert_mentions(open(&[("t-ss0.pip", vec![])]).unwrap_err(), &["t-ss0.pip", "cut short"]);
}

#[test]
fn a_long_history_needs_no_deep_stack() {
    let root = Model::root();
    let mut log = log_file(&[]);
    let mut tip = root.clone();
    for _ in 0..3000 {
        tip = tip.child(&[]);
        tip.commit.write(&mut log).unwrap();
    }
    let files = [("ss0.pip", root.snapshot_file()), ("ss0-cl0.piplog", log)];
    let small_stack = std::thread::Builder::new().stack_size(256 * 1024);
    let tips = small_stack.spawn(move || open(&files).unwrap().tips()).unwrap().join().unwrap();
    assert_eq!(tips, [tip.sum()]);
}
