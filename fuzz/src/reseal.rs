//! Makes the sums of mutated files right again, so that mutations reach the code behind them.

use std::collections::{BTreeMap, HashMap};
use std::io::Cursor;

use blake2::digest::consts::U32;
use blake2::{Blake2b, Digest};
use memchr::memmem;
use pipbag::pippin::{
    ChangeKind, CommitReader, FileKind, Header, LOG_MARKER, SnapshotReader, Sum, Version,
};

const HEADER_END: &[u8] = b"HSUM BLAKE2 16\0\0";

/// Reseals the snapshots and logs of one repository, which must come parents first. In other files
/// it only replaces the state sums that have changed.
pub fn pippin(files: &mut [Vec<u8>]) {
    let mut history = History::default();
    for file in files {
        history.reseal_file(file);
    }
}

/// The sum of each element of a state, by its id.
type Elements = BTreeMap<u64, Sum>;

#[derive(Default)]
struct History {
    states: HashMap<Sum, Elements>,
    /// Old and new sums of states. Later records name the old ones.
    renamed: Vec<(Sum, Sum)>,
}

impl History {
    /// Stops at the first record whose structure is broken.
    fn reseal_file(&mut self, file: &mut [u8]) -> Option<()> {
        self.renamed.iter().for_each(|&(old, new)| rename(file, old, new));
        let mut offset = memmem::find(file, HEADER_END)? + HEADER_END.len() + Sum::LEN;
        seal(file.get_mut(..offset)?);
        let header = Header::read(&mut &file[..]).ok()?;
        if header.kind() == FileKind::Log {
            offset += LOG_MARKER.len();
        }
        loop {
            let rest = file.get_mut(offset..)?;
            seal_elements(rest);
            let (len, meta_sum, elements) = match header.kind() {
                FileKind::Snapshot => read_snapshot(rest, header.version())?,
                FileKind::Log => self.read_commit(rest, header.version())?,
            };
            let new = elements.values().fold(meta_sum, |sum, &element| sum ^ element);
            let stored = &mut rest[len - 2 * Sum::LEN..][..Sum::LEN];
            let old = Sum::from_bytes(stored.try_into().ok()?);
            stored.copy_from_slice(new.as_bytes());
            seal(&mut rest[..len]);
            if old != new {
                rename(&mut rest[len..], old, new);
                self.renamed.push((old, new));
            }
            self.states.insert(new, elements);
            offset += len;
        }
    }

    /// The length, meta sum and resulting elements of the commit that `bytes` begin with.
    fn read_commit(&self, bytes: &[u8], version: Version) -> Option<(usize, Sum, Elements)> {
        let mut cursor = Cursor::new(bytes);
        let mut reader = CommitReader::begin_in_version(&mut cursor, version, 0, u64::MAX).ok()?;
        let meta_sum = reader.meta().sum(reader.parents());
        let mut elements = self.states.get(reader.parents().first()?).cloned().unwrap_or_default();
        while let Some(change) = reader.next_change().ok()? {
            match change.kind {
                ChangeKind::Delete => elements.remove(&change.id),
                ChangeKind::Insert | ChangeKind::Replace => elements.insert(change.id, change.sum),
            };
        }
        is_whole(reader.finish()).then(|| (cursor.position() as usize, meta_sum, elements))
    }
}

fn read_snapshot(bytes: &[u8], version: Version) -> Option<(usize, Sum, Elements)> {
    let mut cursor = Cursor::new(bytes);
    let mut reader = SnapshotReader::begin(&mut cursor, version, 0, u64::MAX).ok()?;
    let meta_sum = reader.meta().sum(reader.parents());
    let mut elements = Elements::new();
    while let Some(element) = reader.next_element().ok()? {
        elements.insert(element.id, element.sum);
    }
    is_whole(reader.finish()).then(|| (cursor.position() as usize, meta_sum, elements))
}

/// Whether a record was read to its end, whatever its checksum.
fn is_whole<T>(end: pipbag::pippin::Result<T>) -> bool {
    matches!(end, Ok(_) | Err(pipbag::pippin::Error::Checksum { .. }))
}

/// Puts the hash of a record into its last bytes.
fn seal(record: &mut [u8]) {
    let (body, sum) = record.split_at_mut(record.len() - Sum::LEN);
    sum.copy_from_slice(&Blake2b::<U32>::digest(body));
}

/// Reseals the first unbroken run of changes or elements, which is that of the first record.
fn seal_elements(bytes: &mut [u8]) -> Option<()> {
    let number =
        |bytes: &[u8], at: usize| Some(u64::from_be_bytes(*bytes.get(at..)?.first_chunk()?));
    let mut at = memmem::find(bytes, b"ELEMENTS")? + 16;
    loop {
        match bytes.get(at..at + 8)? {
            b"ELT DEL\0" => at += 16,
            b"ELT INS\0" | b"ELT REPL" | b"ELEMENT\0" => {
                let len = usize::try_from(number(bytes, at + 24)?).ok()?;
                let sum = Sum::of_element(number(bytes, at + 8)?, bytes[at + 32..].get(..len)?);
                at += 32 + len.next_multiple_of(16) + Sum::LEN;
                bytes.get_mut(at - Sum::LEN..at)?.copy_from_slice(sum.as_bytes());
            }
            _ => return Some(()),
        }
    }
}

fn rename(bytes: &mut [u8], old: Sum, new: Sum) {
    for at in Vec::from_iter(memmem::find_iter(bytes, old.as_bytes())) {
        bytes[at..at + Sum::LEN].copy_from_slice(new.as_bytes());
    }
}
