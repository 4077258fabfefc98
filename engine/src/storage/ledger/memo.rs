//! Remembers records that took a walk through the history to work out.

use foldhash::HashMap;
use parking_lot::Mutex;

use crate::format::pippin::Sum;
use crate::types::row::Row;

/// The size of each half.
const MAX_BYTES: usize = 4 << 20;
const ENTRY_OVERHEAD: usize = 128;

/// Some commits in order, a table and a key.
pub(crate) type MemoKey = (Vec<Sum>, u32, Vec<u8>);

/// The forms that a record may have in the merge of some commits. Commits never change, so an
/// entry is never out of date. When the newer half is full, the older one goes.
#[derive(Debug, Default)]
pub(crate) struct Memo(Mutex<Halves>);

#[derive(Debug, Default)]
struct Halves {
    newer: HashMap<MemoKey, Vec<Option<Row>>>,
    older: HashMap<MemoKey, Vec<Option<Row>>>,
    bytes: usize,
}

impl Memo {
    pub fn get(&self, key: &MemoKey) -> Option<Vec<Option<Row>>> {
        let halves = self.0.lock();
        halves.newer.get(key).or_else(|| halves.older.get(key)).cloned()
    }

    pub fn insert(&self, key: MemoKey, rows: Vec<Option<Row>>) {
        let values: usize = rows.iter().flatten().map(|row| row.stored().1.len()).sum();
        let bytes = ENTRY_OVERHEAD + key.0.len() * Sum::LEN + key.2.len() + values;
        if bytes > MAX_BYTES {
            return;
        }
        let mut halves = self.0.lock();
        if halves.bytes + bytes > MAX_BYTES {
            *halves = Halves { older: std::mem::take(&mut halves.newer), ..Halves::default() };
        }
        halves.bytes += bytes;
        halves.newer.insert(key, rows);
    }
}
