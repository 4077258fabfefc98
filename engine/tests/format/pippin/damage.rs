use std::io::{self, Read};

use pipbag::pippin::{Change, Commit, CommitReader, Error, LogReader, Result, Snapshot};

use super::support::{Model, log_file};

fn two_states() -> (Model, Model) {
    let root = Model::root();
    let mut first = root.child(&[Change::insert(1, "one"), Change::insert(2, vec![2; 16])]);
    first.commit.meta.extension = vec![5; 8];
    let second = first.merge(&[&root], &[Change::replace(1, "uno"), Change::delete(2)]);
    (first, second)
}

fn read_log(bytes: &[u8]) -> Result<Vec<Commit>> {
    LogReader::new(bytes)?.collect()
}

#[test]
fn a_cut_log_reads_only_when_cut_between_commits() {
    let (first, second) = two_states();
    let log = log_file(&[&first, &second]);
    let boundaries = [log_file(&[]).len(), log_file(&[&first]).len(), log.len()];
    for len in 0..=log.len() {
        match (read_log(&log[..len]), boundaries.iter().position(|&end| end == len)) {
            (Ok(commits), Some(count)) => assert_eq!(commits.len(), count),
            (Err(Error::Truncated { offset, .. }), None) => assert!(offset <= len as u64),
            (outcome, _) => panic!("cut at {len}: {outcome:?}"),
        }
    }
}

#[test]
fn a_snapshot_cut_anywhere_is_reported_as_cut() {
    let file = two_states().0.snapshot_file();
    for len in 0..file.len() {
        assert!(matches!(Snapshot::read_file(&file[..len]), Err(Error::Truncated { .. })), "{len}");
    }
}

#[test]
fn every_flipped_byte_is_noticed_and_never_blamed_on_io() {
    let (first, second) = two_states();
    let check = |file: Vec<u8>, read: fn(&[u8]) -> Option<Error>| {
        assert!(read(&file).is_none());
        for (at, mask) in (0..file.len()).flat_map(|at| [(at, 0x01), (at, 0x80)]) {
            let mut damaged = file.clone();
            damaged[at] ^= mask;
            let error = read(&damaged).unwrap_or_else(|| panic!("missed a flip at {at}"));
            assert!(!matches!(error, Error::Io(_)));
        }
    };
    check(log_file(&[&first, &second]), |bytes| read_log(bytes).err());
    check(first.snapshot_file(), |bytes| Snapshot::read_file(bytes).err());
}

#[test]
fn a_wrong_element_sum_under_a_right_checksum_is_noticed() {
    let (mut first, _) = two_states();
    first.commit.changes[0].data = b"two".to_vec();
    let error = read_log(&log_file(&[&first])).unwrap_err();
    assert!(matches!(error, Error::Checksum { part: "element", .. }), "{error}");
}

struct Dropped;

impl Read for Dropped {
    fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
        Err(io::ErrorKind::UnexpectedEof.into())
    }
}

#[test]
fn a_failing_reader_is_never_mistaken_for_a_cut() {
    let mut bytes = Vec::new();
    two_states().1.commit.write(&mut bytes).unwrap();
    for len in 0..bytes.len() {
        let reader = CommitReader::begin(bytes[..len].chain(Dropped), 0, bytes.len() as u64);
        assert!(matches!(reader.and_then(CommitReader::finish), Err(Error::Io(_))), "{len}");
    }
}

#[test]
fn a_reader_stays_within_the_bytes_said_to_be_available() {
    let mut bytes = Vec::new();
    two_states().0.commit.write(&mut bytes).unwrap();
    let reader = CommitReader::begin(&bytes[..], 1000, bytes.len() as u64 - 1).unwrap();
    assert_eq!(reader.finish().unwrap_err().offset(), Some(1000 + bytes.len() as u64 - 32));
}
