//! The whole state of a disk, and the changes that move it on.

use std::collections::BTreeMap;
use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::contents::{Contents, Edit, Luck};
use super::directory::{Directory, Inode, Node, Relink};

pub(super) const ROOT: &str = "/";

/// One step of a disk's history. A path beside an inode serves only to describe the step.
#[derive(Clone, Debug)]
pub(super) enum Change {
    Edit(Inode, Arc<Path>, Edit),
    Sync(Inode, Arc<Path>),
    FailedSync(Inode, Arc<Path>, u64),
    Evict(Inode, Arc<Path>),
    Relink(PathBuf, Relink),
    SyncFolder(PathBuf),
}

impl fmt::Display for Change {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Edit(_, path, Edit::Write { offset, bytes }) => {
                write!(f, "writing {} bytes at {offset} of {}", bytes.len(), path.display())
            }
            Self::Edit(_, path, Edit::SetLen(len)) => {
                write!(f, "cutting {} to {len} bytes", path.display())
            }
            Self::Sync(_, path) => write!(f, "syncing {}", path.display()),
            Self::FailedSync(_, path, _) => write!(f, "failing to sync {}", path.display()),
            Self::Evict(_, path) => write!(f, "evicting {} from the cache", path.display()),
            Self::SyncFolder(path) => write!(f, "syncing the folder {}", path.display()),
            Self::Relink(folder, Relink { from, to, .. }) => {
                let verb = match (from, to) {
                    (None, _) => "creating",
                    (_, None) => "removing",
                    _ => "renaming a file to",
                };
                let name = to.as_deref().or(from.as_deref()).unwrap_or_default();
                write!(f, "{verb} {}", folder.join(name).display())
            }
        }
    }
}

/// Clones share the bytes of every file that has not changed since.
#[derive(Clone)]
pub(super) struct Image {
    folders: BTreeMap<PathBuf, Directory>,
    files: Vec<Arc<Contents>>,
}

impl fmt::Debug for Image {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.folders.keys()).finish()
    }
}

impl Image {
    pub(super) fn empty() -> Self {
        Self { folders: BTreeMap::from([(ROOT.into(), Directory::default())]), files: Vec::new() }
    }

    pub(super) fn folder(&self, path: &Path) -> Option<&Directory> {
        self.folders.get(path)
    }

    pub(super) fn file(&self, inode: Inode) -> &Contents {
        &self.files[inode]
    }

    pub(super) fn next_inode(&self) -> Inode {
        self.files.len()
    }

    pub(super) fn apply(&mut self, change: &Change) {
        match change {
            Change::Edit(inode, _, edit) => self.file_mut(*inode).edit(edit.clone()),
            Change::Sync(inode, _) => self.file_mut(*inode).sync(),
            Change::FailedSync(inode, _, seed) => self.file_mut(*inode).fail_sync(*seed),
            Change::Evict(inode, _) => self.file_mut(*inode).evict(),
            Change::SyncFolder(path) => self.folder_mut(path).sync(),
            Change::Relink(folder, relink) => {
                match (relink.node, &relink.from, &relink.to) {
                    (Node::Folder, _, Some(name)) => _ = self.folder_mut(&folder.join(name)),
                    (Node::File(_), None, _) => self.files.push(Arc::default()),
                    _ => {}
                }
                self.folder_mut(folder).relink(relink.clone());
            }
        }
    }

    /// Keeps only what can still be reached from the root.
    pub(super) fn after_power_loss(&self, luck: &mut Luck) -> Self {
        let mut folders = BTreeMap::new();
        let mut reachable = vec![false; self.files.len()];
        let mut to_visit = vec![PathBuf::from(ROOT)];
        while let Some(path) = to_visit.pop() {
            let folder = self.folders[&path].after_power_loss(luck);
            for (name, node) in &folder.cached {
                match node {
                    Node::File(inode) => reachable[*inode] = true,
                    Node::Folder => to_visit.push(path.join(name)),
                }
            }
            folders.insert(path, folder);
        }
        // In the order of creation, so that random temporary names do not disturb the seed.
        let files = self.files.iter().zip(reachable).map(|(file, is_reachable)| {
            if is_reachable { Arc::new(file.after_power_loss(luck)) } else { Arc::default() }
        });
        Self { folders, files: files.collect() }
    }

    fn file_mut(&mut self, inode: Inode) -> &mut Contents {
        Arc::make_mut(&mut self.files[inode])
    }

    fn folder_mut(&mut self, path: &Path) -> &mut Directory {
        self.folders.entry(path.to_owned()).or_default()
    }
}
