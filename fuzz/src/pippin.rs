//! Takes the input as the files of a Pippin repository, one after another: first as they are, and
//! then with their sums made right.

use std::fs;

use memchr::memmem;
use pipbag::pippin::{
    Block, Change, Commit, CommitReader, Element, FileKind, Header, LOG_MARKER, LogReader, Meta,
    Repository, Snapshot, SnapshotReader, Sum, Version,
};

use crate::reseal;

const MAX_FILES: usize = 6;

pub fn check(input: &[u8]) {
    let mut files = split(input);
    files.iter().for_each(|file| read(file));
    reseal::pippin(&mut files);
    files.iter().for_each(|file| read(file));

    let Some(repository) = open(&files) else { return };
    assert!(!repository.tips().is_empty());
    for state in repository.history() {
        assert!(repository.elements(state.sum).is_some());
    }
}

fn split(input: &[u8]) -> Vec<Vec<u8>> {
    let mut starts: Vec<_> = memmem::find_iter(input, "PIPPIN").take(MAX_FILES).collect();
    starts.push(input.len());
    starts.windows(2).map(|pair| input[pair[0]..pair[1]].to_vec()).collect()
}

/// Whatever can be read must read the same after it is written again.
fn read(file: &[u8]) {
    if let Ok(header) = Header::read(&mut &file[..]) {
        let mut copy = Vec::new();
        if header.write(&mut copy).is_ok() {
            let copy = Header::read(&mut &copy[..]).unwrap();
            assert_eq!((copy.name(), &copy.blocks), (header.name(), &header.blocks));
        }
    }
    if let Ok((_, snapshot)) = Snapshot::read_file(file) {
        let mut copy = Vec::new();
        snapshot.write(&mut copy).unwrap();
        let reader = SnapshotReader::begin(&copy[..], Version::LATEST, 0, u64::MAX).unwrap();
        assert_eq!(Snapshot::read(reader).unwrap(), snapshot);
    }
    for commit in LogReader::new(file).into_iter().flatten().flatten() {
        let mut copy = Vec::new();
        commit.write(&mut copy).unwrap();
        let len = copy.len() as u64;
        let reader = CommitReader::begin(&copy[..], 0, len).unwrap();
        assert_eq!(Commit::read(reader).unwrap(), (commit, len));
    }
}

fn open(files: &[Vec<u8>]) -> Option<Repository> {
    let folder = tempfile::tempdir().unwrap();
    for (number, file) in files.iter().enumerate() {
        let name = match file.starts_with(b"PIPPINSS") {
            true => format!("notes-ss{number}.pip"),
            false => format!("notes-ss0-cl{number}.piplog"),
        };
        fs::write(folder.path().join(name), file).unwrap();
    }
    Repository::open(folder.path()).ok()
}

pub fn seeds() -> Vec<Vec<u8>> {
    let header = |kind| {
        let mut header = Header::new(kind, "notes").unwrap();
        header.blocks =
            vec![Block::Remark("a remark of two lines".into()), Block::User(vec![7; 9])];
        let mut file = Vec::new();
        header.write(&mut file).unwrap();
        file
    };
    let snapshot_file = |snapshot: &Snapshot| {
        let mut file = header(FileKind::Snapshot);
        snapshot.write(&mut file).unwrap();
        file
    };
    let milk = Element::new(1, "milk");
    let root = Snapshot::new(Meta::new(1000, 0), vec![], vec![milk.clone()]);

    let mut log = [header(FileKind::Log), LOG_MARKER.into()].concat();
    // `contents` is the XOR of the element sums after the commit.
    let mut commit = |meta: Meta, parents: Vec<Sum>, change: Change, contents: Sum| {
        let state = meta.sum(&parents) ^ contents;
        Commit { meta, parents, changes: vec![change], state }.write(&mut log).unwrap();
        state
    };
    let (eggs, rice) = (Change::insert(2, "eggs"), Change::replace(1, "rice"));
    let mut extended = Meta::new(1001, 1).with_text("Add eggs");
    (extended.flags, extended.extension) = (0b1000, vec![1; 8]);
    let left = commit(extended, vec![root.state], eggs.clone(), milk.sum ^ eggs.sum);
    let right = commit(Meta::new(1002, 1), vec![root.state], rice.clone(), rice.sum);
    commit(Meta::new(1003, 2), vec![left, right], Change::delete(1), eggs.sum);
    let merged =
        Snapshot::new(Meta::new(1003, 2), vec![left, right], vec![Element::new(2, "eggs")]);

    let repository = [snapshot_file(&root), log, snapshot_file(&merged)];
    vec![repository[0].clone(), repository[..2].concat(), repository.concat()]
}

#[cfg(test)]
mod tests {
    use super::*;

    /// If resealing broke, fuzzing would go on without a finding, and without much use.
    #[test]
    fn a_mutated_repository_opens_once_it_is_resealed() {
        let mut input = seeds().pop().unwrap();
        let milk = memmem::find(&input, b"milk").unwrap();
        input[milk] = b's';
        let mut files = split(&input);
        assert!(open(&files).is_none_or(|repository| !repository.warnings().is_empty()));

        reseal::pippin(&mut files);
        let repository = open(&files).unwrap();
        assert_eq!((repository.history().len(), repository.warnings().len()), (4, 0));
    }
}
