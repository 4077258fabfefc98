//! Moves blocks to new packs, so that old ones can be removed whole.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use super::block::{Key, Kind};
use super::finder::Finder;
use super::names::DropList;
use super::pack::Pack;
use super::packer::Packer;
use super::shelf::Shelf;
use crate::storage::error::Result;
use crate::types::value::Blob;

/// Packs below this size are worth merging.
const SMALL: u64 = 8 << 20;
/// This many packs merge if their sizes are within this factor, so a block moves only a few times.
const FAN_IN: u64 = 16;

/// Merges small packs once there are many of about one size, or all of them if `is_thorough`.
///
/// That needs no lock. A prune never counts on a small pack, but copies what it needs of it.
pub(crate) fn merge_small_packs(
    shelf: &Arc<Shelf>,
    list: DropList,
    is_thorough: bool,
) -> Result<()> {
    let mut classes = BTreeMap::<u32, Vec<Arc<Pack>>>::new();
    for pack in shelf.usable(list)?.into_iter().filter(|pack| pack.size < SMALL) {
        let class = if is_thorough { 0 } else { pack.size.max(1).ilog(FAN_IN) };
        classes.entry(class).or_default().push(pack);
    }
    let enough = if is_thorough { 2 } else { FAN_IN as usize };
    for packs in classes.values().filter(|packs| packs.len() >= enough) {
        let (mut packer, mut merged) = (Packer::new(shelf, Vec::new()), Vec::new());
        for pack in packs {
            // A damaged one stays for repair to find, and a rival may have merged another.
            let mut added = Ok(());
            let scanned = pack.scan(|block| {
                let block = block?;
                if added.is_ok() {
                    added = packer.add(&block);
                }
                Ok(())
            });
            added?;
            match scanned {
                Ok(()) => merged.push(pack),
                Err(error) if error.is_damage() || error.is_vanished() => {}
                Err(error) => return Err(error),
            }
        }
        packer.seal()?;
        merged.iter().try_for_each(|pack| shelf.remove(&pack.name))?;
    }
    Ok(())
}

impl Packer {
    /// Adds every sound block of a pack.
    pub fn salvage(&mut self, pack: &Pack) -> Result<()> {
        pack.scan(|block| block.map_or(Ok(()), |block| self.add(&block)))
    }
}

/// Which blocks are needed.
#[derive(Debug)]
pub(crate) struct Census {
    finder: Finder,
    /// For each pack by name, a flag for each of its blocks.
    needed: BTreeMap<String, Vec<bool>>,
}

impl Census {
    pub fn new(packs: Vec<Arc<Pack>>) -> Self {
        let needed =
            packs.iter().map(|pack| (pack.name.clone(), vec![false; pack.len()])).collect();
        Self { finder: Finder::new(packs), needed }
    }

    /// Notes one copy of each block of a blob. Tells whether they are there, or known to be lost.
    pub fn count(&mut self, blob: Blob) -> Result<bool> {
        let mut note = |finder: &mut Finder, key| {
            let Some(place) = finder.best_copy(key)? else { return Ok(false) };
            if let Some(flags) = self.needed.get_mut(&place.pack.name) {
                flags[place.position] = true;
            }
            Ok(true)
        };
        Ok(self.finder.walk(blob, &mut note)?
            || note(&mut self.finder, Key::of_blob(Kind::Lost, blob))?)
    }

    /// Copies the needed blocks out of packs that have others too, or that are small. Returns the
    /// names of the packs that can then go.
    pub fn repack(mut self, shelf: &Arc<Shelf>) -> Result<BTreeSet<String>> {
        let (packs, mut spent) = (Arc::clone(&self.finder.packs), BTreeSet::new());
        let mut packer = Packer::new(shelf, Vec::new());
        for pack in packs.iter() {
            pack.check_index()?;
            let needed = self.needed.remove(&pack.name).unwrap_or_default();
            if !needed.contains(&false) && pack.size >= SMALL {
                continue;
            }
            let mut finder = Finder::new(vec![Arc::clone(pack)]);
            for position in (0..needed.len()).filter(|&position| needed[position]) {
                let block = finder.read(pack.entry(position)?.key)?;
                packer.add(&block.ok_or_else(|| pack.damaged(0, "its index has changed"))?)?;
            }
            spent.insert(pack.name.clone());
        }
        packer.seal().map(|()| spent)
    }
}
