//! The packs of an open store.

use std::collections::BTreeMap;
use std::sync::{Arc, OnceLock};

use parking_lot::Mutex;

use super::names::{DropList, is_pack};
use super::pack::Pack;
use crate::backend::Backend;
use crate::storage::error::{Error, Result};
use crate::storage::file;
use crate::types::value::Blob;

/// A pack can be merged into another between being listed and being opened.
pub(super) const ATTEMPTS: usize = 4;
/// The most files that one reader, or one removal, keeps open.
pub(super) const MAX_OPEN: usize = 256;

pub(super) type Packs = Arc<Vec<Arc<Pack>>>;

/// It reads nothing until a blob is asked for.
#[derive(Debug)]
pub(crate) struct Shelf {
    pub(super) backend: Arc<dyn Backend>,
    /// As last listed.
    packs: Mutex<Packs>,
    era: Mutex<Arc<Era>>,
}

/// The time between two removals of packs.
#[derive(Debug, Default)]
struct Era {
    /// The packs whose removal ended it, and the era that followed.
    end: OnceLock<(Vec<Arc<Pack>>, Arc<Era>)>,
}

/// Keeps readable the packs that this open store removes from now on.
#[derive(Clone, Debug)]
pub(crate) struct Lease {
    pub(super) shelf: Arc<Shelf>,
    era: Arc<Era>,
}

impl Lease {
    /// The packs as last listed, which may lack the newest.
    pub(super) fn known(&self) -> Packs {
        Arc::clone(&self.shelf.packs.lock())
    }

    /// The packs that there are now, and those removed since the lease began.
    pub(super) fn current(&self) -> Result<Packs> {
        let (mut packs, mut era) = (self.shelf.list()?, &self.era);
        while let Some((removed, next)) = era.end.get() {
            Arc::make_mut(&mut packs).extend(removed.iter().cloned());
            era = next;
        }
        Ok(packs)
    }
}

impl Shelf {
    pub fn new(backend: Arc<dyn Backend>) -> Arc<Self> {
        Arc::new(Self { backend, packs: Mutex::default(), era: Mutex::default() })
    }

    pub fn lease(self: &Arc<Self>) -> Lease {
        Lease { shelf: Arc::clone(self), era: Arc::clone(&self.era.lock()) }
    }

    pub fn lacks(&self, blob: Blob) -> Error {
        Error::MissingBlob { location: self.backend.location(), blob }
    }

    /// The names of the packs that there are now.
    pub fn names(&self) -> Result<Vec<String>> {
        let names = self.backend.list();
        let mut names = names.map_err(|error| Error::io("list", self.backend.location(), error))?;
        names.retain(|name| is_pack(name));
        names.sort_unstable();
        Ok(names)
    }

    fn list(&self) -> Result<Packs> {
        let known = Arc::clone(&self.packs.lock());
        let mut known: BTreeMap<_, _> =
            known.iter().map(|it| (it.name.clone(), it.clone())).collect();
        let mut open = |name: String| {
            if let Some(pack) = known.get(&name) {
                return Ok(Arc::clone(pack));
            }
            let pack = Arc::new(Pack::open(&self.backend, &name)?);
            Ok(Arc::clone(known.entry(name).or_insert(pack)))
        };
        let mut attempts = 0;
        loop {
            attempts += 1;
            match self.names()?.into_iter().map(&mut open).collect::<Result<Vec<_>>>() {
                Err(error) if error.is_vanished() && attempts < ATTEMPTS => {}
                packs => {
                    let packs = Arc::new(packs?);
                    *self.packs.lock() = Arc::clone(&packs);
                    return Ok(packs);
                }
            }
        }
    }

    /// The packs that a commit of the list's generation may rely on.
    pub fn usable(&self, list: DropList) -> Result<Vec<Arc<Pack>>> {
        // In this order, since the list is removed after its packs.
        let dropped = list.read(&*self.backend)?;
        Ok(self.list()?.iter().filter(|pack| !dropped.contains(&pack.name)).cloned().collect())
    }

    pub(super) fn add(&self, pack: &Arc<Pack>) {
        Arc::make_mut(&mut self.packs.lock()).push(Arc::clone(pack));
    }

    /// Removes a pack that no view can need. Readers that have it open go on.
    pub fn remove(&self, name: &str) -> Result<()> {
        Arc::make_mut(&mut self.packs.lock()).retain(|pack| pack.name != name);
        file::remove(&*self.backend, name)
    }

    /// Whether [`sweep`](Self::sweep) has work among these names.
    pub fn needs_sweep(current: DropList, names: &[String]) -> bool {
        lists_up_to(current, names).next().is_some()
    }

    /// Removes the packs that the store's generation has dropped, and then the lists of it and of
    /// earlier ones. If views need more of the packs than can be kept open, the rest wait.
    pub fn sweep(&self, current: DropList, names: &[String]) -> Result<()> {
        let mut dropped = current.read(&*self.backend)?;
        let is_leased = Arc::strong_count(&self.era.lock()) > 1;
        let mut is_done = true;
        if is_leased && !self.backend.is_remote() {
            let mut packs = Vec::clone(&*self.list()?);
            packs.retain(|pack| dropped.contains(&pack.name));
            is_done = packs.len() <= MAX_OPEN;
            packs.truncate(MAX_OPEN);
            packs.iter().try_for_each(|pack| pack.keep_open())?;
            dropped = packs.iter().map(|pack| pack.name.clone()).collect();
            let next = Arc::<Era>::default();
            let ended = std::mem::replace(&mut *self.era.lock(), Arc::clone(&next));
            ended.end.get_or_init(|| (packs, next));
        }
        dropped.iter().try_for_each(|name| self.remove(name))?;
        let mut spent = lists_up_to(current, names).filter(|&list| is_done || list != current);
        spent.try_for_each(|list| file::remove(&*self.backend, &list.name()))
    }
}

fn lists_up_to(current: DropList, names: &[String]) -> impl Iterator<Item = DropList> {
    let lists = names.iter().filter_map(|name| DropList::parse(name));
    lists.filter(move |list| list.generation <= current.generation)
}
