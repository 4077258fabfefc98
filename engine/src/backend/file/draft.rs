//! New files, which are written under a temporary name and then published whole.

use std::io::{self, Write};
use std::sync::Arc;

use super::disk::{Descriptor, Mode};
use super::folder::Folder;
use super::handle::Tail;
use crate::backend::{Append, errors};

const PREFIX: &str = ".pipbag-";
const SUFFIX: &str = ".tmp";

/// How often to start again after a sweep took a draft that was not yet locked.
const ATTEMPTS: usize = 8;

pub(super) fn is_draft(name: &str) -> bool {
    name.starts_with(PREFIX) && name.ends_with(SUFFIX)
}

/// Removes the drafts of dead writers. A living writer keeps its draft locked.
pub(super) fn sweep(folder: &Folder) -> io::Result<()> {
    for name in folder.names()?.iter().filter(|name| is_draft(name)) {
        // It may have been published since the listing.
        let Ok(draft) = folder.open(name, Mode::Write) else { continue };
        if draft.try_lock()? {
            folder.remove(name)?;
        }
    }
    Ok(())
}

pub(super) struct Draft {
    tail: Tail,
    temporary: TemporaryName,
    name: String,
}

impl Draft {
    pub(super) fn start(folder: &Arc<Folder>, name: &str) -> io::Result<Self> {
        for _ in 0..ATTEMPTS {
            let unique = getrandom::u64().map_err(|error| io::Error::other(error.to_string()))?;
            let temporary = format!("{PREFIX}{unique:016x}{SUFFIX}");
            let file = folder.create(&temporary, Mode::CreateNew)?;
            let temporary =
                TemporaryName { folder: Arc::clone(folder), name: temporary, in_use: true };
            if claim(&*file)? {
                return Ok(Self { tail: Tail::new(file, 0), temporary, name: name.to_owned() });
            }
        }
        Err(io::Error::other(format!("the temporary file for {name} keeps being removed")))
    }
}

fn claim(draft: &dyn Descriptor) -> io::Result<bool> {
    Ok(draft.try_lock()? && !draft.status()?.removed)
}

impl Write for Draft {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.tail.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Append for Draft {
    fn finish(self: Box<Self>) -> io::Result<()> {
        let Self { tail, mut temporary, name } = *self;
        let folder = Arc::clone(&temporary.folder);
        tail.descriptor().sync_data()?;
        // Before the name appears, so that whoever finds it can rely on all that it relies on.
        folder.sync_ancestors()?;
        folder.sync_sightings()?;

        let (from, to) = (folder.path.join(&temporary.name), folder.path.join(&name));
        let published = folder.disk.rename_no_clobber(&from, &to);
        folder.note_sighting();
        published
            .map_err(|e| if errors::is_lost_race(&e) { errors::name_taken(&name) } else { e })?;
        temporary.in_use = false;
        // On Windows the draft's lock would keep readers out.
        drop(tail);
        folder.sync_sightings()
    }
}

struct TemporaryName {
    folder: Arc<Folder>,
    name: String,
    in_use: bool,
}

impl Drop for TemporaryName {
    fn drop(&mut self) {
        if self.in_use {
            // What cannot be removed now is left to a later sweep.
            let _ = self.folder.remove(&self.name);
        }
    }
}
