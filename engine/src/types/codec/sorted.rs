//! Writes sets and maps in an order that depends on their contents only.

use std::ops::Range;

use smallvec::SmallVec;

use super::position::in_item;
use super::{Bag, Encoder};
use crate::types::schema::{Error, Result};

/// How many pointers deep keys are compared. Keys that are alike so far keep their own order.
const MAX_POINTER_DEPTH: usize = 4;

/// Writes each key, then whatever `write_value` makes of its value. `in_ord` says that the entries
/// come in the order of the keys' `Ord`.
#[inline]
pub(super) fn write_entries<'a, K: Bag + 'a, V: Copy>(
    out: &mut Encoder,
    entries: impl ExactSizeIterator<Item = (&'a K, V)>,
    in_ord: bool,
    write_value: impl Fn(&V, &mut Encoder) -> Result<()>,
) -> Result<()> {
    out.count(entries.len());
    if entries.len() < 2 || (in_ord && K::SHAPE.ord_agrees) {
        return write_in_order(out, entries, write_value);
    }
    let mut entries = entries.peekable();
    if entries.peek().is_some_and(|(key, _)| key.sort_key().is_some()) {
        let head = |key: &K| key.sort_key().map_or(0, |(head, _)| head);
        let mut sorted = SmallVec::<[_; 16]>::new();
        sorted.extend(entries.map(|entry| (head(entry.0), entry)));
        sorted.sort_unstable_by_key(|&(head, _)| head);
        for alike in sorted.chunk_by_mut(|a, b| a.0 == b.0).filter(|alike| alike.len() > 1) {
            alike.sort_unstable_by_key(|&(_, (key, _))| key.sort_key());
        }
        return write_in_order(out, sorted.iter().map(|&(_, entry)| entry), write_value);
    }
    let mut entries: Vec<_> =
        entries.map(|(key, value)| Entry { key, value, bytes: 0..0 }).collect();
    let key_bytes = sort(out, &mut entries)?;
    for (position, entry) in entries.into_iter().enumerate() {
        match &key_bytes {
            Some(bytes) => out.bytes.extend_from_slice(&bytes[entry.bytes]),
            None => entry.key.encode_to(out)?,
        }
        write_value(&entry.value, out).map_err(|error| in_item(error, position))?;
    }
    Ok(())
}

#[inline]
fn write_in_order<'a, K: Bag + 'a, V>(
    out: &mut Encoder,
    entries: impl Iterator<Item = (&'a K, V)>,
    write_value: impl Fn(&V, &mut Encoder) -> Result<()>,
) -> Result<()> {
    for (position, (key, value)) in entries.enumerate() {
        let written = key.encode_to(out).and_then(|()| write_value(&value, out));
        written.map_err(|error| in_item(error, position))?;
    }
    Ok(())
}

struct Entry<'a, K, V> {
    key: &'a K,
    value: V,
    bytes: Range<usize>,
}

/// Returns the record bytes of the keys, unless they hold pointers. Those are numbered in the order
/// of writing, so the keys are compared by what they point to.
fn sort<K: Bag, V>(out: &mut Encoder, entries: &mut [Entry<'_, K, V>]) -> Result<Option<Vec<u8>>> {
    let start = out.bytes.len();
    for pointer_depth in 1..=MAX_POINTER_DEPTH {
        let has_pointers = out.with_targets_inline(pointer_depth, |out| {
            entries.iter_mut().try_for_each(|entry| {
                let key_start = out.bytes.len();
                entry.key.encode_to(out)?;
                entry.bytes = key_start - start..out.bytes.len() - start;
                Ok(())
            })
        })?;
        let bytes = out.bytes.split_off(start);
        let of = |entry: &Entry<'_, K, V>| &bytes[entry.bytes.clone()];
        entries.sort_by(|a, b| K::SHAPE.order.compare(of(a), of(b)));
        match (entries.array_windows().any(|[a, b]| of(a) == of(b)), has_pointers) {
            (false, false) => return Ok(Some(bytes)),
            (false, true) => break,
            (true, false) => return Err(Error::invalid("two keys have the same stored form")),
            (true, true) => {}
        }
    }
    Ok(None)
}
