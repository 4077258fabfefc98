//! New files, which are written under a temporary name and then published whole.

use std::io::{self, Write};
use std::sync::Arc;
use std::time::Duration;

use super::disk::{Descriptor, Mode};
use super::folder::{Folder, unless_gone};
use super::lock::pause;
use super::offsets::{Tail, read_exact_at};
use crate::backend::{Append, Deadline, Process, errors};

const PREFIX: &str = ".pipbag-";
const SUFFIX: &str = ".tmp";

/// How often to start again after a sweep took a draft that was not yet locked.
const ATTEMPTS: usize = 8;
const COPY_BUFFER: usize = 1 << 18;

/// Locked around a rename that cannot refuse a taken name. It is swept up like a draft.
const RENAME_LOCK: &str = ".pipbag-rename.tmp";
const RENAME_TIMEOUT: Duration = Duration::from_secs(60);

pub(super) fn is_draft(name: &str) -> bool {
    name.starts_with(PREFIX) && name.ends_with(SUFFIX)
}

/// Removes the drafts of dead writers. A living writer keeps its draft locked.
pub(super) fn sweep(folder: &Folder) -> io::Result<()> {
    for name in folder.names()?.iter().filter(|name| is_draft(name)) {
        // It may have been published since the listing.
        let Ok(draft) = folder.open(name, Mode::Write) else { continue };
        if claim(folder, name, &*draft)? {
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
            let file = folder.create(&temporary)?;
            let owner = Some(Process::current());
            let temporary = TemporaryName { folder: Arc::clone(folder), name: temporary, owner };
            if claim(folder, &temporary.name, &*file)? {
                return Ok(Self { tail: Tail::new(file, 0), temporary, name: name.to_owned() });
            }
        }
        Err(io::Error::other(format!("the temporary file for {name} keeps being removed")))
    }

    fn publish(self, rename: fn(&Folder, &str, &str) -> io::Result<()>) -> io::Result<()> {
        let Self { tail, mut temporary, name } = self;
        let folder = Arc::clone(&temporary.folder);
        tail.descriptor().sync_data()?;
        // Before the name appears, so that whoever finds it can rely on all that it relies on.
        folder.sync_ancestors()?;
        folder.sync_sightings()?;

        let published = rename(&folder, &temporary.name, &name);
        folder.note_sighting();
        published
            .map_err(|e| if errors::is_lost_race(&e) { errors::name_taken(&name) } else { e })?;
        temporary.owner = None;
        // On Windows the draft's lock would keep readers out.
        drop(tail);
        folder.sync_sightings()
    }
}

fn claim(folder: &Folder, name: &str, file: &dyn Descriptor) -> io::Result<bool> {
    Ok(file.try_lock()? && folder.status_if_named(name, file)?.is_some())
}

fn rename_no_clobber(folder: &Folder, from: &str, to: &str) -> io::Result<()> {
    match folder.dir()?.rename_no_clobber(from, to) {
        Err(error) if error.kind() == io::ErrorKind::Unsupported => {
            rename_in_turn(folder, from, to)
        }
        result => result,
    }
}

/// For file systems with neither exclusive renames nor links, such as SMB from macOS. The writers'
/// lock would not do, since a store is created without it.
fn rename_in_turn(folder: &Folder, from: &str, to: &str) -> io::Result<()> {
    let deadline = Deadline::after(RENAME_TIMEOUT);
    let _lock = loop {
        match unless_gone(folder.open_or_create(RENAME_LOCK))? {
            Some(lock) if claim(folder, RENAME_LOCK, &*lock)? => break lock,
            _ if deadline.has_passed() => return Err(errors::lock_timed_out(RENAME_TIMEOUT)),
            _ => pause(),
        }
    };
    let renamed = match unless_gone(folder.open(to, Mode::Read))? {
        Some(_) => Err(errors::name_taken(to)),
        None => folder.dir()?.rename(from, to),
    };
    // What cannot be removed now is left to a later sweep.
    let _ = folder.remove(RENAME_LOCK);
    renamed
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
        self.publish(rename_no_clobber)
    }
}

/// Puts a copy in the place of a file, so that changes do not show under its other names.
pub(super) fn unshare(folder: &Arc<Folder>, name: &str, file: &dyn Descriptor) -> io::Result<()> {
    let (mut copy, len) = (Draft::start(folder, name)?, file.status()?.len);
    let mut buffer = vec![0; COPY_BUFFER];
    for offset in (0..len).step_by(COPY_BUFFER) {
        let part = &mut buffer[..(len - offset).min(COPY_BUFFER as u64) as usize];
        read_exact_at(file, name, offset, part)?;
        copy.write_all(part)?;
    }
    copy.publish(|folder, from, to| folder.dir()?.rename(from, to))
}

struct TemporaryName {
    folder: Arc<Folder>,
    name: String,
    /// Who must remove it, unless it has been published.
    owner: Option<Process>,
}

impl Drop for TemporaryName {
    fn drop(&mut self) {
        if self.owner.as_ref().is_some_and(Process::is_current) {
            // What cannot be removed now is left to a later sweep.
            let _ = self.folder.remove(&self.name);
        }
    }
}
