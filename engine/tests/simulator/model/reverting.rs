//! What a revert gives.

use super::{Field, Item, Items, Key, keys_of};

/// `now` without the change from `before` to `after`, or the keys that have changed again since.
pub fn revert(now: &Items, [before, after]: [&Items; 2]) -> Result<Items, Vec<Key>> {
    let (mut items, mut conflicts) = (now.clone(), Vec::new());
    for key in keys_of([before, after]) {
        let versions = [now, before, after].map(|items| items.get(&key));
        match undo(versions).map(|item| item.cloned()).or_else(|| undo_fields(versions).map(Some)) {
            Some(Some(item)) => _ = items.insert(key, item),
            Some(None) => _ = items.remove(&key),
            None => conflicts.push(key),
        }
    }
    if conflicts.is_empty() { Ok(items) } else { Err(conflicts) }
}

fn undo<T: PartialEq>([now, before, after]: [T; 3]) -> Option<T> {
    if before == after || now == before { Some(now) } else { (now == after).then_some(before) }
}

fn undo_fields([now, before, after]: [Option<&Item>; 3]) -> Option<Item> {
    let (versions, mut item) = ([now?, before?, after?], now?.clone());
    for field in Field::ALL {
        item[field] = undo(versions.map(|version| &version[field]))?.clone();
    }
    Some(item)
}
