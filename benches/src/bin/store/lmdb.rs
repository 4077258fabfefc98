//! LMDB through heed. Its commits are synced by default, and its cache is the system's.

use std::path::Path;

use heed::types::{Bytes, Unit};
use heed::{Env, EnvOpenOptions};
use pipbag_benches::Result;
use pipbag_benches::workload::{Book, Digest};

use crate::database::{self, Database, SCAN_LEN};

pub struct Lmdb {
    env: Env,
    books: heed::Database<Bytes, Bytes>,
    indexes: [heed::Database<Bytes, Unit>; 2],
}

impl Database for Lmdb {
    fn open(folder: &Path) -> Result<Self> {
        #[allow(unsafe_code, reason = "heed has no safe way to open a database")]
        // SAFETY: the folder is this run's own, so nothing else changes the mapped file.
        let env = unsafe { EnvOpenOptions::new().map_size(16 << 30).max_dbs(3).open(folder)? };
        let mut tx = env.write_txn()?;
        let books = env.create_database(&mut tx, Some("books"))?;
        let indexes = [
            env.create_database(&mut tx, Some("author"))?,
            env.create_database(&mut tx, Some("year"))?,
        ];
        tx.commit()?;
        Ok(Self { env, books, indexes })
    }

    fn write(&self, books: &[Book], may_exist: bool) -> Result<()> {
        let mut tx = self.env.write_txn()?;
        for book in books {
            let key = book.key.as_bytes();
            let old = if may_exist { self.books.get(&tx, key)? } else { None };
            let old = old.map(|old| database::decode(key, old)).transpose()?;
            self.books.put(&mut tx, key, &database::value(book)?)?;
            for (index, old, new) in database::index_changes(old.as_ref(), book) {
                if let Some(old) = old {
                    self.indexes[index].delete(&mut tx, &old)?;
                }
                self.indexes[index].put(&mut tx, &new, &())?;
            }
        }
        Ok(tx.commit()?)
    }

    fn get(&self, keys: &[String], digest: &mut Digest) -> Result<()> {
        let tx = self.env.read_txn()?;
        for key in keys.iter().map(String::as_bytes) {
            digest.add(&database::decode(
                key,
                self.books.get(&tx, key)?.ok_or("a record is missing")?,
            )?);
        }
        Ok(())
    }

    fn scan(&self, keys: &[String], digest: &mut Digest) -> Result<()> {
        let tx = self.env.read_txn()?;
        for key in keys {
            let range = (std::ops::Bound::Included(key.as_bytes()), std::ops::Bound::Unbounded);
            for entry in self.books.range(&tx, &range)?.take(SCAN_LEN) {
                let (key, value) = entry?;
                digest.add(&database::decode(key, value)?);
            }
        }
        Ok(())
    }

    fn by_author(&self, authors: &[String], digest: &mut Digest) -> Result<()> {
        let tx = self.env.read_txn()?;
        for prefix in authors.iter().map(|author| database::author_prefix(author)) {
            for entry in self.indexes[0].prefix_iter(&tx, &prefix)? {
                let key = &entry?.0[prefix.len()..];
                digest.add(&database::decode(
                    key,
                    self.books.get(&tx, key)?.ok_or("a record is missing")?,
                )?);
            }
        }
        Ok(())
    }

    fn close(self: Box<Self>) -> Result<()> {
        self.env.prepare_for_closing().wait();
        Ok(())
    }
}
