//! The file backend's system calls on folders, answered by the simulation.

use std::ffi::{OsStr, OsString};
use std::io::{self, ErrorKind};
use std::panic::Location;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use parking_lot::Mutex;

use super::directory::{Entries, Node, Relink};
use super::fault::Operation;
use super::image::Change;
use super::machine::Machine;
use super::open_file::{OpenFile, status};
use crate::backend::file::disk::{Descriptor, Dir, Disk, Mode, Status};

#[derive(Debug)]
pub(super) struct SystemCalls(pub(super) Arc<Mutex<Machine>>);

impl Disk for SystemCalls {
    fn open_dir(&self, path: &Path) -> io::Result<Box<dyn Dir>> {
        let mut machine = self.0.lock();
        if machine.image.folder(path).is_none() {
            // This takes the place of the listing or opening that would have followed.
            machine.faults.admit(Operation::Read)?;
            return Err(ErrorKind::NotFound.into());
        }
        Ok(Box::new(OpenDir { machine: Arc::clone(&self.0), path: path.into() }))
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

    fn scratch_dir(&self, _: &Path) -> PathBuf {
        std::env::temp_dir()
    }
}

/// Nothing renames a simulated folder, so its path stands for it.
#[derive(Debug)]
struct OpenDir {
    machine: Arc<Mutex<Machine>>,
    path: PathBuf,
}

impl Dir for OpenDir {
    fn is_at(&self, path: &Path) -> bool {
        path == self.path
    }

    fn is_on_network(&self) -> bool {
        false
    }

    fn ancestors(&self) -> io::Result<Vec<Box<dyn Dir>>> {
        let disk = SystemCalls(Arc::clone(&self.machine));
        self.path.ancestors().skip(1).map(|path| disk.open_dir(path)).collect()
    }

    fn names(&self) -> io::Result<Vec<OsString>> {
        let mut machine = self.machine.lock();
        machine.faults.admit(Operation::Read)?;
        Ok(entries(&machine, &self.path)?.keys().cloned().collect())
    }

    fn sync(&self) -> io::Result<()> {
        let mut machine = self.machine.lock();
        if machine.heeds_sync(Location::caller()) {
            machine.faults.admit(Operation::Sync)?;
            machine.apply(Change::SyncFolder(self.path.clone()));
        }
        Ok(())
    }

    fn status(&self, name: &str) -> io::Result<Status> {
        let machine = self.machine.lock();
        match find(&machine, &self.path.join(name))?.ok_or(ErrorKind::NotFound)? {
            Node::File(inode) => Ok(status(&machine, inode)),
            Node::Folder => Err(ErrorKind::IsADirectory.into()),
        }
    }

    fn open(&self, name: &str, mode: Mode) -> io::Result<Arc<dyn Descriptor>> {
        let (mut machine, path) = (self.machine.lock(), self.path.join(name));
        if mode != Mode::Read {
            machine.faults.check_writable()?;
        }
        let inode = match (find(&machine, &path)?, mode) {
            (Some(_), Mode::CreateNew(_)) => return Err(ErrorKind::AlreadyExists.into()),
            (Some(Node::Folder), _) => return Err(ErrorKind::IsADirectory.into()),
            (None, Mode::Read | Mode::Write) => return Err(ErrorKind::NotFound.into()),
            (Some(Node::File(inode)), _) => {
                machine.faults.admit(Operation::Read)?;
                inode
            }
            (None, Mode::CreateNew(_)) => {
                let inode = machine.image.next_inode();
                link(&mut machine, &path, Node::File(inode))?;
                inode
            }
        };
        Ok(Arc::new(OpenFile::new(Arc::clone(&self.machine), inode, path.into())))
    }

    fn open_for_locking(&self) -> io::Result<Option<Arc<dyn Descriptor>>> {
        Ok(None)
    }

    fn rename_no_clobber(&self, from: &str, to: &str) -> io::Result<()> {
        let mut machine = self.machine.lock();
        if find(&machine, &self.path.join(to))?.is_some() {
            return Err(ErrorKind::AlreadyExists.into());
        }
        unlink(&mut machine, &self.path.join(from), Some(to.as_ref()))
    }

    fn rename(&self, from: &str, to: &str) -> io::Result<()> {
        unlink(&mut self.machine.lock(), &self.path.join(from), Some(to.as_ref()))
    }

    fn remove(&self, name: &str) -> io::Result<()> {
        unlink(&mut self.machine.lock(), &self.path.join(name), None)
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
