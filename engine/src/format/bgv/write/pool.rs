//! The writer's picture of the pool that a reader will have.

use foldhash::HashMap;

use crate::format::bgv::{Entry, Text};

/// As many slots as Graal uses, in a ring, so that every viewer copes.
const SLOTS: u16 = 8000;

/// Longer strings are known by their address, so that repeating one costs no hashing.
const MAX_HASHED_BYTES: usize = 1024;

#[derive(Default)]
pub(super) struct Pool {
    /// Keeps each entry alive, so that its address is not reused while the maps hold it.
    slots: Vec<Option<Entry>>,
    by_text: HashMap<Text, u16>,
    by_address: HashMap<usize, u16>,
    next: u16,
}

impl Pool {
    pub fn find(&self, entry: &Entry) -> Option<u16> {
        match hashed_text(entry) {
            Some(text) => self.by_text.get(text).copied(),
            None => self.by_address.get(&entry.address()).copied(),
        }
    }

    /// Picks the slot for a definition that is about to be written.
    pub fn reserve(&mut self) -> u16 {
        let slot = self.next;
        self.next = (slot + 1) % SLOTS;
        if self.slots.len() <= usize::from(slot) {
            self.slots.push(None);
        }
        self.evict(slot);
        slot
    }

    /// Fills the slot once its definition is complete, which is when a reader does. The entry's
    /// children may have gone all the way round the ring and taken the slot meanwhile.
    pub fn fill(&mut self, slot: u16, entry: Entry) {
        self.evict(slot);
        match hashed_text(&entry) {
            Some(text) => self.by_text.insert(text.clone(), slot),
            None => self.by_address.insert(entry.address(), slot),
        };
        self.slots[usize::from(slot)] = Some(entry);
    }

    fn evict(&mut self, slot: u16) {
        if let Some(entry) = self.slots[usize::from(slot)].take() {
            match hashed_text(&entry) {
                Some(text) => self.by_text.remove(text),
                None => self.by_address.remove(&entry.address()),
            };
        }
    }
}

fn hashed_text(entry: &Entry) -> Option<&Text> {
    match entry {
        Entry::String(text) if text.len() <= MAX_HASHED_BYTES => Some(text),
        _ => None,
    }
}
