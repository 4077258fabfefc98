//! A bound on the memory that pages take.
//!
//! Each segment keeps its pages in arrays of [`Slots`], so a hit costs no hashing and no shared
//! lock. The cache only remembers which slots are full, and empties them by the CLOCK rule.

use std::collections::VecDeque;
use std::fmt;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Weak};

use parking_lot::{Mutex, RwLock};

/// What an entry costs beyond its contents: its ticket, and the allocator's share.
const ENTRY_OVERHEAD: usize = 80;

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
}

impl<T: Send + Sync + 'static> Slots<T> {
    pub const SLOT_SIZE: usize = size_of::<Slot<T>>();

    pub fn new(len: usize) -> Arc<Self> {
        let empty = |_| Slot { value: RwLock::new(None), used: AtomicBool::new(false) };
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
