//! The root cell of a value: a tag, the schema, the value, a checksum, and weakly the root before.

use super::error::{Result, ValueError};
use super::{from_atoms, to_atoms};
use crate::format::bag::{self, Atom, Graph, Reader, Ref, Writer};
use crate::types::schema::Schema;

const TAG: &[u8] = b"pipbag value 1";

/// Where the root cell refers to the root before it.
pub(super) const PREVIOUS: usize = 4;

fn checksum(schema: &[u8], record: &[u8]) -> [u8; 4] {
    let mut hasher = crc32fast::Hasher::new();
    hasher.update(schema);
    hasher.update(record);
    hasher.finalize().to_le_bytes()
}

/// A file that holds just this record.
pub(super) fn write_file(schema: &Schema, record: &[u8]) -> Result<Vec<u8>> {
    let mut graph = Graph::new();
    let value = to_atoms::add(&mut graph, schema.types(), record)?;
    let [tag, schema, checksum] = [TAG, schema.as_bytes(), &checksum(schema.as_bytes(), record)]
        .map(|bytes| Ref::Strong(graph.push(Atom::Blob(bytes.to_vec()))));
    let root = graph.push(Atom::Cell(vec![tag, schema, value, checksum, Ref::Empty]));
    let mut writer = Writer::new(Vec::new())?;
    graph.write(root, &mut writer)?;
    Ok(writer.into_inner())
}

/// One version of the value in a file.
pub(super) struct Root<'a> {
    pub atom: u64,
    schema: &'a [u8],
    value: Ref,
    checksum: &'a [u8],
    pub previous: Option<u64>,
}

impl<'a> Root<'a> {
    fn at(file: &'a Reader<&[u8]>, atom: u64) -> Option<Self> {
        let cell = file.atom(atom).ok()?.as_cell().filter(|cell| cell.len() == PREVIOUS + 1)?;
        let blob = |position| file.atom(cell.get(position)?.target()?).ok()?.as_blob();
        let previous = match cell.get(PREVIOUS)? {
            Ref::Weak(previous) if previous < atom => Some(previous),
            Ref::Empty => None,
            Ref::Weak(_) | Ref::Strong(_) => return None,
        };
        let root =
            Self { atom, schema: blob(1)?, value: cell.get(2)?, checksum: blob(3)?, previous };
        (blob(0)? == TAG).then_some(root)
    }

    pub fn latest(file: &'a Reader<&[u8]>) -> Result<Self> {
        Self::at(file, file.root()?)
            .ok_or_else(|| incomplete(file).unwrap_or(ValueError::NotAValue))
    }

    pub fn earlier(file: &'a Reader<&[u8]>, atom: u64) -> Result<Self> {
        Self::at(file, atom).ok_or(ValueError::Damaged { atom, problem: "it is not a root" })
    }

    pub fn read(&self, file: &Reader<&[u8]>) -> Result<(Schema, Vec<u8>)> {
        let schema = Schema::from_bytes(self.schema)?;
        let record = from_atoms::record(file, schema.types(), self.atom, self.value)?;
        if checksum(self.schema, &record) != self.checksum {
            return Err(ValueError::Damaged { atom: self.atom, problem: "the checksum is wrong" });
        }
        Ok((schema, record))
    }
}

/// Checks the atoms. Of a file that is cut short, it tells how much is still of use.
pub(super) fn open(bytes: &[u8]) -> Result<Reader<&[u8]>> {
    Reader::new(bytes).map_err(|error| {
        let whole_atoms = match error {
            bag::Error::Truncated { offset, .. } => Reader::new(&bytes[..offset as usize]).ok(),
            _ => None,
        };
        whole_atoms.as_ref().and_then(incomplete).unwrap_or(error.into())
    })
}

fn incomplete(file: &Reader<&[u8]>) -> Option<ValueError> {
    const ROOT_LEN: usize = (PREVIOUS + 2) * size_of::<u64>();
    let root = (0..file.atom_count()).rev().find_map(|atom| Root::at(file, atom))?;
    Some(ValueError::Incomplete { intact_len: file.offset(root.atom).ok()? + ROOT_LEN as u64 })
}
