//! The file backend's system calls, answered by the simulation.

use std::ffi::{OsStr, OsString};
use std::io::{self, ErrorKind};
use std::panic::Location;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;

use parking_lot::Mutex;

use super::contents::Edit;
use super::directory::{Entries, Inode, Node, Relink};
use super::fault::Operation;
use super::image::Change;
use super::machine::Machine;
use crate::backend::file::disk::{Descriptor, Disk, Mode, Status};

#[derive(Debug)]
pub(super) struct SystemCalls(pub(super) Arc<Mutex<Machine>>);

impl Disk for SystemCalls {
    fn read_dir(&self, dir: &Path) -> io::Result<Vec<OsString>> {
        let mut machine = self.0.lock();
        machine.faults.admit(Operation::Read)?;
        Ok(entries(&machine, dir)?.keys().cloned().collect())
    }

    fn create_dir_all(&self, dir: &Path) -> io::Result<()> {
        let mut machine = self.0.lock();
        let missing = dir.ancestors().take_while(|dir| machine.image.folder(dir).is_none());
        for path in missing.collect::<Vec<_>>().into_iter().rev() {
            if find(&machine, path)?.is_some() {
                return Err(ErrorKind::AlreadyExists.into());
            }
            link(&mut machine, path, Node::Folder)?;
        }
        Ok(())
    }

    fn sync_dir(&self, dir: &Path) -> io::Result<()> {
        let mut machine = self.0.lock();
        if machine.heeds_sync(Location::caller()) {
            entries(&machine, dir)?;
            machine.faults.admit(Operation::Sync)?;
            machine.apply(Change::SyncFolder(dir.to_owned()));
        }
        Ok(())
    }

    fn open(&self, path: &Path, mode: Mode) -> io::Result<Arc<dyn Descriptor>> {
        let mut machine = self.0.lock();
        if mode != Mode::Read {
            machine.faults.check_writable()?;
        }
        let inode = match (find(&machine, path)?, mode) {
            (Some(_), Mode::CreateNew) => return Err(ErrorKind::AlreadyExists.into()),
            (Some(Node::Folder), _) => return Err(ErrorKind::IsADirectory.into()),
            (None, Mode::Read | Mode::Write) => return Err(ErrorKind::NotFound.into()),
            (Some(Node::File(inode)), _) => {
                machine.faults.admit(Operation::Read)?;
                inode
            }
            (None, Mode::Create | Mode::CreateNew) => {
                let inode = machine.image.next_inode();
                link(&mut machine, path, Node::File(inode))?;
                inode
            }
        };
        let (machine, has_lock) = (Arc::clone(&self.0), AtomicBool::new(false));
        Ok(Arc::new(OpenFile { machine, inode, path: path.into(), has_lock }))
    }

    fn rename_no_clobber(&self, from: &Path, to: &Path) -> io::Result<()> {
        let mut machine = self.0.lock();
        if find(&machine, to)?.is_some() {
            return Err(ErrorKind::AlreadyExists.into());
        }
        unlink(&mut machine, from, Some(split(to)?.1))
    }

    fn remove_file(&self, path: &Path) -> io::Result<()> {
        unlink(&mut self.0.lock(), path, None)
    }

    fn scratch_dir(&self, _: &Path) -> PathBuf {
        std::env::temp_dir()
    }
}

fn split(path: &Path) -> io::Result<(&Path, &OsStr)> {
    path.parent().zip(path.file_name()).ok_or_else(|| ErrorKind::InvalidInput.into())
}

fn entries<'a>(machine: &'a Machine, dir: &Path) -> io::Result<&'a Entries> {
    Ok(&machine.image.folder(dir).ok_or(ErrorKind::NotFound)?.cached)
}

fn find(machine: &Machine, path: &Path) -> io::Result<Option<Node>> {
    let (dir, name) = split(path)?;
    Ok(entries(machine, dir)?.get(name).copied())
}

fn link(machine: &mut Machine, path: &Path, node: Node) -> io::Result<()> {
    let (dir, name) = split(path)?;
    machine.faults.admit_growth()?;
    machine.apply(Change::Relink(dir.into(), Relink { node, from: None, to: Some(name.into()) }));
    Ok(())
}

fn unlink(machine: &mut Machine, path: &Path, new_name: Option<&OsStr>) -> io::Result<()> {
    let (dir, name) = split(path)?;
    let node = find(machine, path)?.ok_or(ErrorKind::NotFound)?;
    if node == Node::Folder {
        return Err(ErrorKind::IsADirectory.into());
    }
    machine.faults.admit(Operation::Write)?;
    let relink = Relink { node, from: Some(name.into()), to: new_name.map(Into::into) };
    machine.apply(Change::Relink(dir.into(), relink));
    Ok(())
}

fn index(offset: u64) -> io::Result<usize> {
    usize::try_from(offset).map_err(|_| ErrorKind::FileTooLarge.into())
}

#[derive(Debug)]
struct OpenFile {
    machine: Arc<Mutex<Machine>>,
    inode: Inode,
    path: Arc<Path>,
    has_lock: AtomicBool,
}

impl OpenFile {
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
    fn status(&self) -> io::Result<Status> {
        let machine = self.machine.lock();
        let file = machine.image.file(self.inode);
        Ok(Status { len: file.cached.len() as u64, removed: file.removed })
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
