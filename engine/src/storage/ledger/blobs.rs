//! The packs of blobs that belong to a generation.

use std::io::ErrorKind;
use std::sync::Arc;

use super::Generation;
use crate::storage::blob::{DropList, Pack, Packer, Shelf, is_pack};
use crate::storage::error::{Error, Result};
use crate::storage::file::NamedFile;
use crate::storage::log::Listing;

impl Generation {
    pub fn drop_list(&self) -> DropList {
        DropList { generation: self.number, salt: self.label.salt }
    }

    /// The packs that its commits may rely on, as of now.
    pub fn packs(&self) -> Result<Vec<Arc<Pack>>> {
        self.context.shelf.usable(self.drop_list())
    }

    /// Starts to add to those.
    pub fn packer(&self) -> Result<Packer> {
        Ok(Packer::new(&self.context.shelf, self.packs()?))
    }

    /// Whether a later generation has taken its place, and may have removed its packs.
    pub fn is_superseded(&self) -> Result<bool> {
        Ok(self.context.list()?.current() > Some(self.number))
    }

    /// Fails as a file of it would if it has been superseded, so that the caller starts again.
    pub fn check_not_superseded(&self) -> Result<()> {
        let gone = || Error::io("read", &self.context.location, ErrorKind::NotFound.into());
        if self.is_superseded()? { Err(gone()) } else { Ok(()) }
    }

    /// The names and sizes of its packs.
    pub fn pack_sizes(&self, listing: &Listing) -> Result<Vec<(String, u64)>> {
        let (backend, mut sizes) = (&self.context.backend, Vec::new());
        let mut names = Vec::from_iter(listing.foreign.iter().filter(|name| is_pack(name)));
        if !names.is_empty() {
            let dropped = self.drop_list().read(backend)?;
            names.retain(|name| !dropped.contains(*name));
        }
        for name in names {
            match NamedFile::open(backend, name).and_then(|file| file.size()) {
                Err(error) if error.is_vanished() => {}
                size => sizes.push((name.clone(), size?)),
            }
        }
        Ok(sizes)
    }

    /// Removes the packs that it has dropped, once their time is up.
    pub(super) fn remove_dropped_packs(&self, listing: &Listing) -> Result<()> {
        let (list, names) = (self.drop_list(), &listing.foreign);
        if Shelf::needs_sweep(list, names) && self.context.has_expired(self.label.started) {
            self.mark()?;
            self.context.shelf.sweep(list, names)?;
        }
        Ok(())
    }
}
