//! Copies a store to a new place.

use std::sync::Arc;

use super::blobs;
use super::rewrite::{Contents, remove_generation};
use crate::storage::context::Context;
use crate::storage::engine::is_vacant;
use crate::storage::error::{Error, Result};
use crate::storage::ledger::Ledger;
use crate::storage::log::Name;
use crate::storage::turn::Turn;

/// Makes a store with the branches and tags of `source`, in a place that is empty or holds only an
/// interrupted clone.
pub(crate) fn clone(context: &Arc<Context>, source: &Ledger) -> Result<()> {
    context.check_writable()?;
    let (backend, marker) = (&context.backend, Name::Cloning(0));
    let exists = || Error::StoreExists { location: context.location.clone() };
    let list = || match context.list()? {
        listing if listing.is_unfinished_clone() => Ok(listing),
        listing if listing.names.is_empty() => is_vacant(context, &listing).map(|_| listing),
        _ => Err(exists()),
    };
    // Taking the lock makes files, which a place that holds other things must be spared.
    list()?;
    let salt = source.generation.label.salt;
    let turn = Turn::take(context, salt, &Arc::default(), context.settings.lock_timeout)?;
    let listing = list()?;
    if listing.is_unfinished_clone() && turn.is_exclusive() {
        let mut leftovers = listing.names.iter().filter(|&&name| name != marker);
        leftovers.try_for_each(|name| name.remove(backend))?;
    } else if !marker.create(backend, &[])? {
        // Without a lock, there is no telling whether its maker is still at work.
        return is_vacant(context, &context.list()?).and(Err(exists()));
    }
    let format = context.settings.format.unwrap_or(source.format());
    let write = |contents: Contents| contents.write(context, (0, format), source);
    match Contents::of(source, |_| false).and_then(write) {
        Ok(generation) => generation.mark().and_then(|()| marker.remove(backend)),
        Err(Error::Raced) => marker.remove(backend).and(Err(exists())),
        Err(error) => {
            // Half a clone would only take up space.
            let _ = blobs::remove_all(context).and_then(|()| remove_generation(context, 0));
            Err(error)
        }
    }
}
