//! The reader's constant pool: numbered slots that a dump overwrites at will.

use foldhash::HashSet;

use crate::format::bgv::limits::MAX_POOL_BYTES;
use crate::format::bgv::{Entry, ErrorKind};

/// How many bytes of entries may be defined between two measurements of the pool.
const AUDIT_INTERVAL: usize = MAX_POOL_BYTES / 4;

#[derive(Default)]
pub(crate) struct Pool {
    slots: Vec<Option<Slot>>,
    /// A client's note on each slot, zeroed when the slot is defined. Kept apart from the entries
    /// so that the notes of a whole pool fit in the processor's nearest cache.
    marks: Vec<u32>,
    unaudited_bytes: usize,
    /// How many entries have been defined.
    pub definitions: u64,
    /// Grows whenever a reference may have changed its meaning.
    pub generation: u64,
}

pub(crate) struct Slot {
    pub entry: Entry,
    /// The number of frames, if the entry is a source position.
    pub frames: usize,
}

impl Pool {
    #[inline]
    pub fn get(&self, slot: u16) -> Option<&Slot> {
        self.slots.get(usize::from(slot))?.as_ref()
    }

    pub fn define(&mut self, slot: u16, entry: Entry, frames: usize) -> Result<(), ErrorKind> {
        let slot = usize::from(slot);
        if self.slots.len() <= slot {
            self.slots.resize_with(slot + 1, || None);
            self.marks.resize(slot + 1, 0);
        }
        self.unaudited_bytes += entry.own_bytes();
        self.definitions += 1;
        self.generation += u64::from(self.slots[slot].replace(Slot { entry, frames }).is_some());
        self.marks[slot] = 0;
        if self.unaudited_bytes > AUDIT_INTERVAL {
            self.unaudited_bytes = 0;
            if self.live_bytes() > MAX_POOL_BYTES {
                return Err(ErrorKind::too_large("bytes in the constant pool", MAX_POOL_BYTES));
            }
        }
        Ok(())
    }

    pub fn clear(&mut self) {
        self.slots.clear();
        self.marks.clear();
        self.generation += 1;
    }

    /// An entry outlives its slot while another refers to it, so summing the slots would not do.
    fn live_bytes(&self) -> usize {
        let mut pending: Vec<_> = self.slots.iter().flatten().map(|s| s.entry.clone()).collect();
        let mut seen: HashSet<_> = pending.iter().map(Entry::address).collect();
        let mut bytes = 0;
        while let Some(entry) = pending.pop() {
            bytes += entry.own_bytes();
            entry.for_each_child(|child| {
                if seen.insert(child.address()) {
                    pending.push(child);
                }
            });
        }
        bytes
    }

    #[inline]
    pub fn mark(&self, slot: u16) -> u32 {
        self.marks.get(usize::from(slot)).copied().unwrap_or(0)
    }

    pub fn set_mark(&mut self, slot: u16, mark: u32) {
        if let Some(place) = self.marks.get_mut(usize::from(slot)) {
            *place = mark;
        }
    }

    pub fn clear_marks(&mut self) {
        self.marks.fill(0);
    }
}
