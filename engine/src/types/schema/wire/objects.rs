//! The table of shared objects at the end of a record.
//!
//! The targets of pointers follow the root value instead of nesting in it, so a chain of any
//! length is read and written without recursion.

use super::{Reader, put_bytes};
use crate::types::schema::{Error, Result};

/// Appends the objects, numbered from 1, to the root value in `out[root_start..]`.
pub fn put_objects(
    out: &mut Vec<u8>,
    root_start: usize,
    bodies: impl IntoIterator<Item = impl AsRef<[u8]>>,
) -> Result<()> {
    let root_end = out.len();
    bodies.into_iter().for_each(|body| put_bytes(out, body.as_ref()));
    if out.len() > root_end {
        let root_len = u32::try_from(root_end - root_start)
            .map_err(|_| Error::invalid("a value that holds pointers is limited to 4 GiB"))?;
        out.extend_from_slice(&root_len.to_le_bytes());
    }
    Ok(())
}

/// The parts of a record in which a pointer has a target.
#[derive(Clone, Debug)]
pub struct Objects<'a> {
    root: &'a [u8],
    bodies: Vec<&'a [u8]>,
}

impl<'a> Objects<'a> {
    /// Splits a whole record.
    pub fn parse(record: &'a [u8]) -> Result<Self> {
        let (root, table) = record
            .split_last_chunk()
            .and_then(|(rest, len)| rest.split_at_checked(u32::from_le_bytes(*len) as usize))
            .ok_or_else(|| Error::damaged("the table of shared objects is missing"))?;
        let (mut table, mut bodies) = (Reader::new(table), Vec::new());
        while !table.rest().is_empty() {
            bodies.push(table.bytes()?);
        }
        Ok(Self { root, bodies })
    }

    /// The bytes of the root value.
    pub fn root(&self) -> &'a [u8] {
        self.root
    }

    /// The number of objects.
    pub fn len(&self) -> usize {
        self.bodies.len()
    }

    /// Whether there are no objects.
    pub fn is_empty(&self) -> bool {
        self.bodies.is_empty()
    }

    /// The bytes of the object with this number, counted from 1.
    pub fn get(&self, number: usize) -> Result<&'a [u8]> {
        let body = self.bodies.get(number.wrapping_sub(1)).copied();
        body.ok_or_else(|| Error::damaged("a pointer has no target"))
    }
}
