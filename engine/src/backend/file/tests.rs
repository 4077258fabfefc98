//! The file backend on systems that are not at hand, as their manuals describe them.

use std::collections::HashMap;
use std::ffi::OsString;
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use parking_lot::Mutex;

use super::FileBackend;
use super::disk::{Descriptor, Dir, Disk, FileId, Mode, Status};
use super::os::OsDisk;
use super::os::by_path::PinnedDir;
use crate::backend::testing::check_backend;
use crate::backend::{Backend, File};

#[derive(Clone, Debug)]
enum System {
    Windows,
    /// It has neither exclusive renames nor links.
    SmbOnMacOs,
    Nfs(Arc<NfsClient>),
}

impl System {
    fn backend(self, path: &Path) -> FileBackend {
        FileBackend::on(Arc::new(self), path.into())
    }
}

impl Disk for System {
    fn open_dir(&self, path: &Path) -> io::Result<Box<dyn Dir>> {
        Ok(match self {
            Self::Windows => Box::new(PinnedDir::open(path)?),
            _ => Box::new(Share { server: OsDisk.open_dir(path)?, system: self.clone() }),
        })
    }

    fn create_dir_all(&self, path: &Path) -> io::Result<()> {
        OsDisk.create_dir_all(path)
    }

    fn scratch_dir(&self, path: &Path) -> PathBuf {
        OsDisk.scratch_dir(path)
    }
}

#[derive(Debug)]
struct Share {
    server: Box<dyn Dir>,
    system: System,
}

impl Dir for Share {
    fn is_at(&self, path: &Path) -> bool {
        self.server.is_at(path)
    }

    fn is_on_network(&self) -> bool {
        !matches!(&self.system, System::Nfs(client) if client.passes_for_local)
    }

    fn ancestors(&self) -> io::Result<Vec<Box<dyn Dir>>> {
        Ok(Vec::new())
    }

    fn names(&self) -> io::Result<Vec<OsString>> {
        self.server.names()
    }

    fn sync(&self) -> io::Result<()> {
        Ok(())
    }

    fn status(&self, name: &str) -> io::Result<Status> {
        let status = self.server.status(name)?;
        Ok(if let System::Nfs(client) = &self.system { client.cached(status) } else { status })
    }

    fn open(&self, name: &str, mode: Mode) -> io::Result<Arc<dyn Descriptor>> {
        let server = self.server.open(name, mode)?;
        let System::Nfs(client) = &self.system else { return Ok(server) };
        client.sizes.lock().insert(server.id().inode, server.status()?.len);
        Ok(Arc::new(NfsFile { server, client: Arc::clone(client), unsent: Mutex::default() }))
    }

    /// The server knows nothing of locks on folders.
    fn open_for_locking(&self) -> io::Result<Option<Arc<dyn Descriptor>>> {
        Ok(None)
    }

    fn rename_no_clobber(&self, from: &str, to: &str) -> io::Result<()> {
        match self.system {
            System::SmbOnMacOs => Err(ErrorKind::Unsupported.into()),
            _ => self.server.rename_no_clobber(from, to),
        }
    }

    fn rename(&self, from: &str, to: &str) -> io::Result<()> {
        self.server.rename(from, to)
    }

    fn remove(&self, name: &str) -> io::Result<()> {
        self.server.remove(name)
    }
}

/// It asks the server for a file's size only on opening it, and sends writes only on a sync.
#[derive(Debug, Default)]
struct NfsClient {
    sizes: Mutex<HashMap<u64, u64>>,
    passes_for_local: bool,
}

impl NfsClient {
    fn cached(&self, status: Status) -> Status {
        Status { len: *self.sizes.lock().entry(status.id.inode).or_insert(status.len), ..status }
    }
}

#[derive(Debug)]
struct NfsFile {
    server: Arc<dyn Descriptor>,
    client: Arc<NfsClient>,
    unsent: Mutex<Vec<(u64, Vec<u8>)>>,
}

impl Descriptor for NfsFile {
    fn id(&self) -> FileId {
        self.server.id()
    }

    fn status(&self) -> io::Result<Status> {
        Ok(self.client.cached(self.server.status()?))
    }

    fn read_at(&self, offset: u64, buffer: &mut [u8]) -> io::Result<usize> {
        self.server.read_at(offset, buffer)
    }

    fn write_at(&self, offset: u64, bytes: &[u8]) -> io::Result<usize> {
        self.unsent.lock().push((offset, bytes.into()));
        self.client.sizes.lock().insert(self.id().inode, offset + bytes.len() as u64);
        Ok(bytes.len())
    }

    fn set_len(&self, len: u64) -> io::Result<()> {
        self.server.set_len(len)
    }

    fn sync_data(&self) -> io::Result<()> {
        let mut unsent = self.unsent.lock();
        unsent.drain(..).try_for_each(|(at, bytes)| self.server.write_at(at, &bytes).map(drop))
    }

    fn evict(&self) {}

    fn try_lock(&self) -> io::Result<bool> {
        self.server.try_lock()
    }

    fn unlock(&self) -> io::Result<()> {
        self.server.unlock()
    }
}

#[test]
fn the_backend_conforms_on_each_system() {
    for system in [|| System::Windows, || System::SmbOnMacOs, || System::Nfs(Arc::default())] {
        let folder = tempfile::tempdir().unwrap();
        check_backend(|place| Ok(Arc::new(system().backend(&folder.path().join(place)))))
            .unwrap_or_else(|violations| panic!("{:?}: {violations}", system()));
    }
}

/// What the server has after two hosts have taken turns to append a letter.
fn append_in_turns(passes_for_local: bool, syncs: bool) -> String {
    let folder = tempfile::tempdir().unwrap();
    let client = || Arc::new(NfsClient { passes_for_local, ..NfsClient::default() });
    let hosts = [(); 2].map(|()| System::Nfs(client()).backend(folder.path()));
    hosts[0].create("log").unwrap().finish().unwrap();
    let logs: [Arc<dyn File>; 2] = hosts.each_ref().map(|host| host.open("log").unwrap());
    // Each has written before, so neither opens the file again.
    logs.iter().for_each(|log| log.append(0).unwrap().finish().unwrap());
    for (turn, byte) in b"abcdef".iter().enumerate() {
        let (_lock, log) = (hosts[turn % 2].lock(Duration::ZERO).unwrap(), &logs[turn % 2]);
        let mut append = log.append(log.size().unwrap()).unwrap();
        append.write_all(&[*byte]).unwrap();
        append.finish().unwrap();
        if syncs {
            log.sync().unwrap();
        }
    }
    std::fs::read_to_string(folder.path().join("log")).unwrap()
}

#[test]
fn two_hosts_of_nfs_do_not_overwrite_each_other() {
    for syncs in [false, true] {
        assert_eq!(append_in_turns(false, syncs), "abcdef");
        assert_ne!(append_in_turns(true, syncs), "abcdef", "the model must be able to fail");
    }
}

/// On Windows, the resolved path is also the one that may be long.
#[test]
fn calls_that_take_paths_get_the_resolved_one() {
    let root = tempfile::tempdir().unwrap();
    let [target, link] = ["target", "link"].map(|name| root.path().join(name));
    std::fs::create_dir(&target).unwrap();
    std::os::unix::fs::symlink(&target, &link).unwrap();
    let draft = System::Windows.backend(&link).create("file").unwrap();
    std::fs::remove_file(link).unwrap();
    draft.finish().unwrap();
    assert!(target.join("file").exists());
}
