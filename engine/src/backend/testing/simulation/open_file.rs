//! The system calls on an open file, answered by the simulation.

use std::io::{self, ErrorKind};
use std::panic::Location;
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;

use parking_lot::Mutex;

use super::contents::Edit;
use super::directory::Inode;
use super::fault::Operation;
use super::image::Change;
use super::machine::Machine;
use crate::backend::file::disk::{Descriptor, FileId, Status};

pub(super) fn status(machine: &Machine, inode: Inode) -> Status {
    Status {
        id: id(inode),
        len: machine.image.file(inode).cached.len() as u64,
        has_other_names: false,
        access: None,
    }
}

fn id(inode: Inode) -> FileId {
    FileId { device: 0, inode: inode as u64 }
}

fn index(offset: u64) -> io::Result<usize> {
    usize::try_from(offset).map_err(|_| ErrorKind::FileTooLarge.into())
}

#[derive(Debug)]
pub(super) struct OpenFile {
    machine: Arc<Mutex<Machine>>,
    inode: Inode,
    path: Arc<Path>,
    has_lock: AtomicBool,
}

impl OpenFile {
    pub(super) fn new(machine: Arc<Mutex<Machine>>, inode: Inode, path: Arc<Path>) -> Self {
        Self { machine, inode, path, has_lock: AtomicBool::new(false) }
    }

    fn edit(&self, machine: &mut Machine, edit: Edit) {
        machine.apply(Change::Edit(self.inode, Arc::clone(&self.path), edit));
    }

    fn release(&self) {
        if self.has_lock.swap(false, Relaxed) {
            self.machine.lock().locked.remove(&self.inode);
        }
    }
}

impl Descriptor for OpenFile {
    fn id(&self) -> FileId {
        id(self.inode)
    }

    fn status(&self) -> io::Result<Status> {
        Ok(status(&self.machine.lock(), self.inode))
    }

    fn read_at(&self, offset: u64, buffer: &mut [u8]) -> io::Result<usize> {
        let mut machine = self.machine.lock();
        machine.faults.admit(Operation::Read)?;
        let rest = machine.image.file(self.inode).cached.get(index(offset)?..).unwrap_or_default();
        let len = rest.len().min(buffer.len());
        buffer[..len].copy_from_slice(&rest[..len]);
        Ok(len)
    }

    fn write_at(&self, offset: u64, bytes: &[u8]) -> io::Result<usize> {
        let mut machine = self.machine.lock();
        let outcome = machine.faults.admit_growth();
        let len = match &outcome {
            Ok(()) => bytes.len(),
            Err(error) if error.kind() == ErrorKind::ReadOnlyFilesystem => 0,
            Err(_) => machine.rng.usize(..bytes.len().max(1)),
        };
        if len > 0 {
            let edit = Edit::Write { offset: index(offset)?, bytes: bytes[..len].into() };
            self.edit(&mut machine, edit);
        }
        outcome.map(|()| len)
    }

    fn set_len(&self, len: u64) -> io::Result<()> {
        let mut machine = self.machine.lock();
        machine.faults.admit(Operation::Write)?;
        self.edit(&mut machine, Edit::SetLen(index(len)?));
        Ok(())
    }

    fn sync_data(&self) -> io::Result<()> {
        let mut machine = self.machine.lock();
        if !machine.heeds_sync(Location::caller()) {
            return Ok(());
        }
        let outcome = machine.faults.admit(Operation::Sync);
        let path = Arc::clone(&self.path);
        let change = match outcome {
            Ok(()) => Change::Sync(self.inode, path),
            Err(_) => Change::FailedSync(self.inode, path, machine.rng.u64(..)),
        };
        machine.apply(change);
        outcome
    }

    fn evict(&self) {
        self.machine.lock().apply(Change::Evict(self.inode, Arc::clone(&self.path)));
    }

    fn try_lock(&self) -> io::Result<bool> {
        let is_new = self.machine.lock().locked.insert(self.inode);
        Ok(self.has_lock.fetch_or(is_new, Relaxed) || is_new)
    }

    fn unlock(&self) -> io::Result<()> {
        self.release();
        Ok(())
    }
}

impl Drop for OpenFile {
    fn drop(&mut self) {
        self.release();
    }
}
