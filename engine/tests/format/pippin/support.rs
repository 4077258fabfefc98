//! Builds small repositories whose sums are computed from whole states.

use std::collections::BTreeMap;

use blake2::{Blake2b256, Digest};
use pipbag::pippin::{
    Change, ChangeKind, Commit, Element, FileKind, Header, LOG_MARKER, Meta, Repository, Result,
    Snapshot, Sum,
};

/// A state, with the commit that made it unless it is the root.
#[derive(Clone)]
pub struct Model {
    pub commit: Commit,
    pub elements: BTreeMap<u64, Vec<u8>>,
}

impl Model {
    pub fn root() -> Self {
        let meta = Meta::new(1000, 0);
        let commit = Commit { state: meta.sum(&[]), meta, parents: vec![], changes: vec![] };
        Self { commit, elements: BTreeMap::new() }
    }

    pub fn sum(&self) -> Sum {
        self.commit.state
    }

    pub fn child(&self, changes: &[Change]) -> Self {
        self.merge(&[], changes)
    }

    pub fn merge(&self, others: &[&Self], changes: &[Change]) -> Self {
        let all = || [self].into_iter().chain(others.iter().copied());
        let mut child = self.clone();
        for change in changes {
            match change.kind {
                ChangeKind::Delete => child.elements.remove(&change.id),
                _ => child.elements.insert(change.id, change.data.clone()),
            };
        }
        child.commit.meta = Meta::child_of(all().map(|parent| &parent.commit.meta), 1001);
        child.commit.parents = all().map(Self::sum).collect();
        child.commit.changes = changes.to_vec();
        child.commit.state = child.snapshot().state;
        child
    }

    pub fn snapshot(&self) -> Snapshot {
        let elements = self.elements.iter().map(|(&id, data)| Element::new(id, &data[..]));
        Snapshot::new(self.commit.meta.clone(), self.commit.parents.clone(), elements.collect())
    }

    pub fn snapshot_file(&self) -> Vec<u8> {
        let mut bytes = header(FileKind::Snapshot);
        Snapshot { state: self.sum(), ..self.snapshot() }.write(&mut bytes).unwrap();
        bytes
    }

    pub fn assert_is_in(&self, repository: &Repository) {
        let expected = self.elements.iter().map(|(&id, data)| (id, &data[..])).collect();
        assert_eq!(repository.elements(self.sum()), Some(expected));
    }
}

pub fn header(kind: FileKind) -> Vec<u8> {
    let mut bytes = Vec::new();
    Header::new(kind, "test").unwrap().write(&mut bytes).unwrap();
    bytes
}

pub fn log_file(states: &[&Model]) -> Vec<u8> {
    let mut bytes = header(FileKind::Log);
    bytes.extend(LOG_MARKER);
    for state in states {
        state.commit.write(&mut bytes).unwrap();
    }
    bytes
}

pub fn open(files: &[(&str, Vec<u8>)]) -> Result<Repository> {
    let folder = tempfile::tempdir().unwrap();
    for (name, bytes) in files {
        std::fs::write(folder.path().join(name), bytes).unwrap();
    }
    Repository::open(folder.path())
}

/// Joins the parts of a record and appends their checksum.
pub fn sealed(parts: &[&[u8]]) -> Vec<u8> {
    let bytes = parts.concat();
    [&bytes[..], &Blake2b256::digest(&bytes)[..]].concat()
}

#[track_caller]
pub fn assert_mentions(message: impl ToString, parts: &[&str]) {
    let message = message.to_string();
    for part in parts {
        assert!(message.contains(part), "{message:?} lacks {part:?}");
    }
}
