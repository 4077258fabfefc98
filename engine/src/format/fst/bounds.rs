//! The interval of keys that a stream is confined to, tested a byte at a time.

use std::ops::{Bound, Range, RangeBounds};

/// Keys from `start` up to, but not including, `end`.
#[derive(Clone, Debug, Default)]
pub struct Bounds {
    start: Vec<u8>,
    end: Option<Vec<u8>>,
}

/// The bounds that still constrain a prefix which is on its way into the interval.
#[derive(Clone, Copy, Debug)]
pub struct Contact {
    /// The prefix is a proper prefix of `start`, so it is not in the interval itself.
    start: bool,
    /// The prefix is a proper prefix of `end`.
    end: bool,
}

impl Contact {
    /// Whether the prefix is in the interval itself.
    #[inline]
    pub fn is_inside(self) -> bool {
        !self.start
    }
}

impl Bounds {
    pub fn narrow_to_range<'k>(&mut self, range: impl RangeBounds<&'k [u8]>) {
        let successor = |key: &[u8]| [key, &[0]].concat();
        let start = match range.start_bound() {
            Bound::Included(key) => key.to_vec(),
            Bound::Excluded(key) => successor(key),
            Bound::Unbounded => Vec::new(),
        };
        let end = match range.end_bound() {
            Bound::Included(key) => Some(successor(key)),
            Bound::Excluded(key) => Some(key.to_vec()),
            Bound::Unbounded => None,
        };
        self.narrow(start, end);
    }

    pub fn narrow_to_prefix(&mut self, prefix: &[u8]) {
        let last = prefix.iter().rposition(|&byte| byte < u8::MAX);
        let end = last.map(|last| [&prefix[..last], &[prefix[last] + 1]].concat());
        self.narrow(prefix.to_vec(), end);
    }

    fn narrow(&mut self, start: Vec<u8>, end: Option<Vec<u8>>) {
        if start > self.start {
            self.start = start;
        }
        self.end = self.end.take().into_iter().chain(end).min();
    }

    /// How the empty prefix stands, unless the interval is empty.
    pub fn root(&self) -> Option<Contact> {
        let is_empty = self.end.as_ref().is_some_and(|end| *end <= self.start);
        (!is_empty).then_some(Contact { start: !self.start.is_empty(), end: self.end.is_some() })
    }

    /// How a prefix of `depth` bytes stands after `input`, unless that leaves the interval.
    #[inline]
    pub fn step(&self, contact: Contact, depth: usize, input: u8) -> Option<Contact> {
        let mut next = Contact { start: false, end: false };
        if contact.start {
            if input < self.start[depth] {
                return None;
            }
            next.start = input == self.start[depth] && depth + 1 < self.start.len();
        }
        if let (true, Some(end)) = (contact.end, &self.end) {
            next.end = input == end[depth];
            if input > end[depth] || (next.end && depth + 1 == end.len()) {
                return None;
            }
        }
        Some(next)
    }

    /// The positions in `inputs`, which descend, that are worth a [`step`](Self::step).
    #[inline]
    pub fn slots(&self, contact: Contact, depth: usize, inputs: &[u8]) -> Range<usize> {
        let mut slots = 0..inputs.len();
        if contact.start {
            slots.end = inputs.partition_point(|&input| input >= self.start[depth]);
        }
        if let (true, Some(end)) = (contact.end, &self.end) {
            slots.start = inputs.partition_point(|&input| input > end[depth]);
        }
        slots
    }
}
