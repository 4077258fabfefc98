//! What a commit does to one element.

use crate::format::pippin::Sum;

/// What a change does to its element.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum ChangeKind {
    /// Adds an element whose id was free.
    Insert,
    /// Gives an element new data.
    Replace,
    /// Removes an element.
    Delete,
}

/// A change to one element, borrowed from a [`CommitReader`](super::CommitReader).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ChangeRef<'a> {
    /// What happens to the element.
    pub kind: ChangeKind,
    /// The element's id.
    pub id: u64,
    /// The new data; empty for a delete.
    pub data: &'a [u8],
    /// The element sum as the file gives it; zero for a delete.
    pub sum: Sum,
}

/// A change to one element.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Change {
    /// What happens to the element.
    pub kind: ChangeKind,
    /// The element's id.
    pub id: u64,
    /// The new data; empty for a delete.
    pub data: Vec<u8>,
    /// The element sum; zero for a delete.
    pub sum: Sum,
}

impl Change {
    /// Adds an element.
    pub fn insert(id: u64, data: impl Into<Vec<u8>>) -> Self {
        let data = data.into();
        Self { kind: ChangeKind::Insert, id, sum: Sum::of_element(id, &data), data }
    }

    /// Gives an element new data.
    pub fn replace(id: u64, data: impl Into<Vec<u8>>) -> Self {
        Self { kind: ChangeKind::Replace, ..Self::insert(id, data) }
    }

    /// Removes an element.
    pub fn delete(id: u64) -> Self {
        Self { kind: ChangeKind::Delete, id, data: Vec::new(), sum: Sum::default() }
    }
}

impl From<ChangeRef<'_>> for Change {
    fn from(ChangeRef { kind, id, data, sum }: ChangeRef<'_>) -> Self {
        Self { kind, id, data: data.to_vec(), sum }
    }
}
