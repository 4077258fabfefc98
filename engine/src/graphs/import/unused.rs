//! Removes the shared records that no part needs any more, so that a prune can free their room.
//!
//! Another branch may need them. Its merge brings them back, since their tables are shared.

use foldhash::{HashMap, HashSet};

use crate::Transaction;
use crate::graphs::Result;
use crate::graphs::tables::{PieceKey, StoredNames, StoredPart, StoredPiece};

pub(super) fn remove_unused(tx: &mut Transaction) -> Result<()> {
    let view = tx.view()?;
    let (mut needed, mut lists) = (Vec::new(), HashSet::default());
    for part in view.iter::<StoredPart>()? {
        let part = part?;
        needed.extend([part.chunk, part.listing]);
        lists.extend(part.names);
    }
    for id in view.keys::<StoredNames>(..)? {
        let id = id?;
        if !lists.contains(&id) {
            tx.remove::<StoredNames>(&id)?;
        }
    }

    let keys = view.keys::<StoredPiece>(..)?.collect::<Result<Vec<PieceKey>, _>>()?;
    // Of the records of one piece, only the first is read.
    let mut unvisited: HashMap<_, _> = keys.iter().rev().map(|key| (key.0, key)).collect();
    let mut kept = HashSet::default();
    while let Some(id) = needed.pop() {
        if let Some(key @ (_, _, base)) = unvisited.remove(&id) {
            kept.insert(key);
            needed.extend(base);
        }
    }
    for key in keys.iter().filter(|key| !kept.contains(key)) {
        tx.remove::<StoredPiece>(key)?;
    }
    Ok(())
}
