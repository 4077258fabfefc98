//! The data of a Pippin element: every row whose key has the element's id.
//!
//! That is nearly always one row, stored as it is. Several are eight zero bytes, which no live row
//! starts with, and then each row with its length, in order.

use crate::storage::segment::{RawRow, RowRef};
use crate::types::schema::{self, wire};

const SEVERAL: [u8; 8] = [0; 8];

pub(super) fn encode(rows: &mut [RawRow]) -> Vec<u8> {
    if let [only] = rows {
        return only.get().bytes.to_vec();
    }
    rows.sort_by(|a, b| a.place().cmp(&b.place()));
    let mut data = SEVERAL.to_vec();
    rows.iter().for_each(|row| wire::put_bytes(&mut data, row.get().bytes));
    data
}

/// The rows in an element's data; none for the empty data of a delete.
pub(crate) fn rows_of(data: &[u8]) -> impl Iterator<Item = schema::Result<RowRef<'_>>> {
    let several = data.strip_prefix(&SEVERAL);
    let mut input = wire::Reader::new(several.unwrap_or(data));
    std::iter::from_fn(move || {
        let len = Some(input.rest().len()).filter(|&len| len > 0)?;
        let bytes = if several.is_some() { input.bytes() } else { input.take(len) };
        let row = bytes.ok().and_then(RowRef::parse).filter(RowRef::is_live);
        Some(row.ok_or_else(|| {
            input = wire::Reader::new(&[]);
            schema::Error::damaged("an element does not hold rows")
        }))
    })
}
