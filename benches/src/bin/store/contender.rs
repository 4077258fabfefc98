//! Times single pieces of work on one store, each after opening it anew.

use std::fs::File;
use std::path::Path;
use std::thread;

use pipbag_benches::Result;
use pipbag_benches::measure::{self, timed};
use pipbag_benches::workload::{Book, Digest};
use tempfile::TempDir;

use crate::database::Database;

pub type Read = fn(&dyn Database, &[String], &mut Digest) -> Result<()>;

pub struct Contender {
    pub name: &'static str,
    open: fn(&Path) -> Result<Box<dyn Database>>,
    folder: TempDir,
}

/// Commits of `batch` records each.
#[derive(Clone, Copy)]
pub struct Writes<'a> {
    pub books: &'a [Book],
    pub batch: u64,
    pub may_exist: bool,
}

impl Contender {
    pub fn new<D: Database + 'static>(name: &'static str) -> Result<Self> {
        Ok(Self {
            name,
            open: |folder| Ok(Box::new(D::open(folder)?)),
            folder: measure::scratch()?,
        })
    }

    pub fn folder(&self) -> &Path {
        self.folder.path()
    }

    /// The same store in another folder, with nothing left for the disk to do.
    pub fn copy(&self) -> Result<Self> {
        let folder = measure::scratch()?;
        copy_folder(self.folder(), folder.path())?;
        Ok(Self { name: self.name, open: self.open, folder })
    }

    /// The seconds for all commits and for the slowest. Closing counts, so that no work is put off.
    pub fn write(&self, Writes { books, batch, may_exist }: Writes) -> Result<[f64; 2]> {
        let database = (self.open)(self.folder())?;
        database.prepare_to_write()?;
        let (slowest, time) = timed(|| {
            let mut slowest = 0f64;
            for batch in books.chunks(batch as usize) {
                slowest = slowest.max(timed(|| database.write(batch, may_exist))?.1);
            }
            database.close().map(|()| slowest)
        })?;
        Ok([time, slowest])
    }

    pub fn read(&self, read: Read, operands: &[String], threads: usize) -> Result<(Digest, f64)> {
        let database = (self.open)(self.folder())?;
        let read_share = |share| {
            let mut digest = Digest::default();
            read(&*database, share, &mut digest).map(|()| digest)
        };
        let measured = timed(|| {
            thread::scope(|scope| {
                let shares = operands.chunks(operands.len().div_ceil(threads));
                let threads = Vec::from_iter(shares.map(|it| scope.spawn(move || read_share(it))));
                threads.into_iter().try_fold(Digest::default(), |all, thread| {
                    Ok(all.join(thread.join().map_err(|_| "a reader panicked")??))
                })
            })
        })?;
        database.close().map(|()| measured)
    }

    /// Opening counts too.
    pub fn first_get(&self, key: &[String]) -> Result<(Digest, f64)> {
        let mut digest = Digest::default();
        let (database, time) = timed(|| {
            let database = (self.open)(self.folder())?;
            database.get(key, &mut digest).map(|()| database)
        })?;
        database.close().map(|()| (digest, time))
    }
}

fn copy_folder(from: &Path, to: &Path) -> Result<()> {
    for entry in from.read_dir()? {
        let entry = entry?;
        let (from, to) = (entry.path(), to.join(entry.file_name()));
        if from.is_dir() {
            std::fs::create_dir(&to)?;
            copy_folder(&from, &to)?;
        } else {
            std::fs::copy(from, &to)?;
            File::options().write(true).open(to)?.sync_all()?;
        }
    }
    Ok(())
}
