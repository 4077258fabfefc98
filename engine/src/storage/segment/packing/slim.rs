//! A block without the table and schema ids that its rows repeat, and with lengths for their ends.
//!
//! ```text
//! count - 1:u8  heads:bytes  each row, less its ids
//! head = [0  table:u32  schema:u32]  length of the rest of the row
//! ```

use crate::storage::segment::layout::{BLOCK_SIZE, row_count, row_span};
use crate::types::schema::wire;

const IDS: usize = 8;
/// No row is empty, so this cannot be taken for a length.
const NEW_IDS: usize = 0;

/// A block of one large row has nothing to gain.
pub(super) fn pack(block: &[u8]) -> Option<Vec<u8>> {
    let mut slim = vec![*block.first().filter(|_| block.len() <= BLOCK_SIZE)?];
    let (mut heads, mut rests, mut previous) = (Vec::new(), Vec::with_capacity(block.len()), None);
    for slot in 0..row_count(block) {
        let row = block.get(row_span(block, slot)?)?;
        let (ids, rest) = row.split_first_chunk::<IDS>().filter(|(_, rest)| !rest.is_empty())?;
        if previous.replace(ids) != Some(ids) {
            wire::put_count(&mut heads, NEW_IDS);
            heads.extend_from_slice(ids);
        }
        wire::put_count(&mut heads, rest.len());
        rests.extend_from_slice(rest);
    }
    wire::put_bytes(&mut slim, &heads);
    slim.append(&mut rests);
    Some(slim)
}

/// Fails unless the rows fill `block` exactly.
pub(super) fn unpack(slim: &[u8], block: &mut [u8]) -> Option<()> {
    let mut input = wire::Reader::new(slim);
    let (last, mut heads) = (input.u8().ok()?, wire::Reader::new(input.bytes().ok()?));
    let (front, rows) = block.split_at_mut_checked(1 + 2 * usize::from(last))?;
    front[0] = last;
    let (ends, _) = front[1..].as_chunks_mut();
    let (mut ids, mut end) = ([0; IDS], 0);
    for slot in 0..=usize::from(last) {
        let mut len = heads.usize().ok()?;
        if len == NEW_IDS {
            (ids, len) = (heads.array().ok()?, heads.usize().ok()?);
        }
        let rest = input.take(len).ok()?;
        let row = rows.get_mut(end..end + IDS + len)?;
        row[..IDS].copy_from_slice(&ids);
        row[IDS..].copy_from_slice(rest);
        end += row.len();
        if let Some(bytes) = ends.get_mut(slot) {
            *bytes = u16::try_from(end).ok()?.to_le_bytes();
        }
    }
    (end == rows.len() && input.rest().is_empty()).then_some(())
}
