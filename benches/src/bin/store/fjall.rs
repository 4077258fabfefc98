//! fjall, with each batch synced.

use std::path::Path;
use std::time::Duration;

use fjall::{Keyspace, KeyspaceCreateOptions, PersistMode};
use pipbag_benches::Result;
use pipbag_benches::workload::{Book, CACHE, Digest};

use crate::database::{self, Database, SCAN_LEN};

/// fjall's default limit.
const MEMTABLE_SIZE: u64 = 64 << 20;

pub struct Fjall {
    books: Keyspace,
    indexes: [Keyspace; 2],
    database: fjall::Database,
}

impl Database for Fjall {
    fn open(folder: &Path) -> Result<Self> {
        let database = fjall::Database::builder(folder).cache_size(CACHE as u64).open()?;
        let keyspace = |name| database.keyspace(name, KeyspaceCreateOptions::default);
        Ok(Self {
            books: keyspace("books")?,
            indexes: [keyspace("author")?, keyspace("year")?],
            database,
        })
    }

    fn write(&self, books: &[Book], may_exist: bool) -> Result<()> {
        let mut batch = self.database.batch().durability(Some(PersistMode::SyncData));
        for book in books {
            let key = book.key.as_bytes();
            let old = if may_exist { self.books.get(key)? } else { None };
            let old = old.map(|old| database::decode(key, &old)).transpose()?;
            batch.insert(&self.books, key, database::value(book)?);
            for (index, old, new) in database::index_changes(old.as_ref(), book) {
                if let Some(old) = old {
                    batch.remove(&self.indexes[index], old);
                }
                batch.insert(&self.indexes[index], new, []);
            }
        }
        Ok(batch.commit()?)
    }

    fn get(&self, keys: &[String], digest: &mut Digest) -> Result<()> {
        for key in keys.iter().map(String::as_bytes) {
            digest
                .add(&database::decode(key, &self.books.get(key)?.ok_or("a record is missing")?)?);
        }
        Ok(())
    }

    fn scan(&self, keys: &[String], digest: &mut Digest) -> Result<()> {
        for key in keys {
            for entry in self.books.range(key.as_bytes()..).take(SCAN_LEN) {
                let (key, value) = entry.into_inner()?;
                digest.add(&database::decode(&key, &value)?);
            }
        }
        Ok(())
    }

    fn by_author(&self, authors: &[String], digest: &mut Digest) -> Result<()> {
        for prefix in authors.iter().map(|author| database::author_prefix(author)) {
            for entry in self.indexes[0].prefix(&prefix) {
                let key = &entry.key()?[prefix.len()..];
                digest.add(&database::decode(
                    key,
                    &self.books.get(key)?.ok_or("a record is missing")?,
                )?);
            }
        }
        Ok(())
    }

    /// Opening replays the journal, even what is flushed, and the next write would flush it again.
    fn prepare_to_write(&self) -> Result<()> {
        if self.database.write_buffer_size() > MEMTABLE_SIZE {
            self.keyspaces().try_for_each(Keyspace::rotate_memtable_and_wait)?;
        }
        self.wait_for_workers();
        Ok(())
    }

    fn close(self: Box<Self>) -> Result<()> {
        self.wait_for_workers();
        Ok(())
    }
}

impl Fjall {
    fn keyspaces(&self) -> impl Iterator<Item = &Keyspace> {
        self.indexes.iter().chain([&self.books])
    }

    /// Waits for flushes and compactions. One may start the next, so it takes two quiet looks.
    fn wait_for_workers(&self) {
        let mut quiet_looks = 0;
        while quiet_looks < 2 {
            std::thread::sleep(Duration::from_millis(1));
            let is_busy = self.database.active_compactions() > 0
                || self.keyspaces().any(|keyspace| keyspace.sealed_memtable_count() > 0);
            quiet_looks = if is_busy { 0 } else { quiet_looks + 1 };
        }
    }
}
