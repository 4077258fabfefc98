//! pipbag, with its default options but for the cache.

use std::path::Path;

use pipbag::Store;
use pipbag_benches::Result;
use pipbag_benches::workload::{Book, CACHE, Digest};

use crate::database::{Database, SCAN_LEN};

impl Database for Store {
    fn open(folder: &Path) -> Result<Self> {
        Ok(Self::options().cache_size(CACHE as u64).open(folder)?)
    }

    fn write(&self, books: &[Book], _: bool) -> Result<()> {
        Ok(self.transact("Write", |tx| books.iter().try_for_each(|book| tx.put(book)))?)
    }

    fn get(&self, keys: &[String], digest: &mut Digest) -> Result<()> {
        let view = self.read()?;
        for key in keys {
            digest.add(&view.get::<Book>(key)?.ok_or("a record is missing")?);
        }
        Ok(())
    }

    fn scan(&self, keys: &[String], digest: &mut Digest) -> Result<()> {
        let view = self.read()?;
        for key in keys {
            for book in view.range::<Book>(key..)?.take(SCAN_LEN) {
                digest.add(&book?);
            }
        }
        Ok(())
    }

    fn by_author(&self, authors: &[String], digest: &mut Digest) -> Result<()> {
        let view = self.read()?;
        for author in authors {
            for book in view.find(Book::AUTHOR.eq(author))? {
                digest.add(&book?);
            }
        }
        Ok(())
    }

    fn close(self: Box<Self>) -> Result<()> {
        Ok(Store::close(*self)?)
    }
}

pub fn prune(folder: &Path) -> Result<()> {
    Ok(<Store as Database>::open(folder)?.prune("main").map(drop)?)
}
