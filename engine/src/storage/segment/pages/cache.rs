//! A bound on the memory that pages take.
//!
//! Each segment keeps its pages in arrays of [`Slots`], so a hit costs no hashing and no shared
//! lock. The cache only remembers which slots are full, and empties them by the CLOCK rule.

use std::collections::VecDeque;
use std::fmt;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU8};
use std::sync::{Arc, Weak};

use parking_lot::{Mutex, RwLock};

/// What an entry costs beyond its contents: its ticket, and the allocator's share.
const ENTRY_OVERHEAD: usize = 80;
/// A full cache takes a page only at this miss, so that pages read once do not push out the rest.
const ADMITTING_MISS: u8 = 3;

pub(crate) struct Cache {
    capacity: u64,
    clock: Mutex<Clock>,
}

#[derive(Default)]
struct Clock {
    tickets: VecDeque<Ticket>,
    used: u64,
}

struct Ticket {
    owner: Weak<dyn Evict>,
    slot: u32,
    size: u32,
}

trait Evict: Send + Sync {
    /// Empties a slot, unless it was used since the last call.
    fn evict(&self, slot: usize, spare_if_used: bool) -> bool;
}

impl Cache {
    pub fn new(capacity: u64) -> Arc<Self> {
        Arc::new(Self { capacity, clock: Mutex::default() })
    }

    /// Whether this is at most an eighth of the cache, and would still leave an eighth free.
    pub(super) fn has_plenty_for(&self, size: u64) -> bool {
        let eighth = self.capacity / 8;
        size <= eighth && self.has_room_for(size + eighth)
    }

    fn has_room_for(&self, size: u64) -> bool {
        self.clock.lock().used.saturating_add(size) <= self.capacity
    }

    fn admit(&self, ticket: Ticket) {
        let mut clock = self.clock.lock();
        clock.used += u64::from(ticket.size);
        clock.tickets.push_back(ticket);
        // Readers could keep marking slots as used, so nothing is spared in a second round.
        let round = clock.tickets.len();
        for turn in 0..2 * round {
            if clock.used <= self.capacity {
                break;
            }
            let Some(ticket) = clock.tickets.pop_front() else { break };
            let evict = |owner: Arc<dyn Evict>| owner.evict(ticket.slot as usize, turn < round);
            if ticket.owner.upgrade().is_none_or(evict) {
                clock.used -= u64::from(ticket.size);
            } else {
                clock.tickets.push_back(ticket);
            }
        }
    }
}

impl fmt::Debug for Cache {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Cache").field("capacity", &self.capacity).finish_non_exhaustive()
    }
}

#[derive(Debug)]
pub(super) struct Slots<T>(Box<[Slot<T>]>);

#[derive(Debug)]
struct Slot<T> {
    value: RwLock<Option<T>>,
    used: AtomicBool,
    misses: AtomicU8,
}

impl<T: Send + Sync + 'static> Slots<T> {
    pub const SLOT_SIZE: usize = size_of::<Slot<T>>();

    pub fn new(len: usize) -> Arc<Self> {
        let empty = |_| Slot { value: RwLock::new(None), used: false.into(), misses: 0.into() };
        Arc::new(Self((0..len).map(empty).collect()))
    }

    #[inline]
    pub fn with<R>(&self, slot: usize, look: impl FnOnce(&T) -> R) -> Option<R> {
        let slot = self.0.get(slot)?;
        let result = slot.value.read().as_ref().map(look)?;
        if !slot.used.load(Relaxed) {
            slot.used.store(true, Relaxed);
        }
        Some(result)
    }

    /// Looks at a value without counting that as a use.
    #[inline]
    pub fn peek<R>(&self, slot: usize, look: impl FnOnce(&T) -> R) -> Option<R> {
        self.0.get(slot)?.value.read().as_ref().map(look)
    }

    /// Notes a miss, and tells whether the value has earned its place.
    pub fn is_wanted(&self, slot: usize, size: usize, cache: &Cache) -> bool {
        cache.has_room_for((size + ENTRY_OVERHEAD) as u64)
            || self.0[slot].misses.fetch_add(1, Relaxed) % ADMITTING_MISS == ADMITTING_MISS - 1
    }

    pub fn fill(self: &Arc<Self>, slot: usize, value: T, size: usize, cache: &Cache) {
        // One huge record must not push out everything else.
        let Ok(size) = u32::try_from(size + ENTRY_OVERHEAD) else { return };
        if u64::from(size) > cache.capacity / 4
            || self.0[slot].value.write().replace(value).is_some()
        {
            return;
        }
        let owner = Arc::downgrade(self);
        cache.admit(Ticket { owner, slot: slot as u32, size });
    }
}

impl<T: Send + Sync> Evict for Slots<T> {
    fn evict(&self, slot: usize, spare_if_used: bool) -> bool {
        let slot = &self.0[slot];
        if slot.used.swap(false, Relaxed) && spare_if_used {
            return false;
        }
        slot.value.try_write().map(|mut value| value.take()).is_some()
    }
}
