//! redb, whose commits are synced by default.

use std::path::Path;

use pipbag_benches::Result;
use pipbag_benches::workload::{Book, CACHE, Digest};
use redb::{ReadableDatabase, ReadableTable, TableDefinition};

use crate::database::{self, Database, SCAN_LEN};

const BOOKS: TableDefinition<&[u8], &[u8]> = TableDefinition::new("books");
const INDEXES: [TableDefinition<&[u8], ()>; 2] =
    [TableDefinition::new("author"), TableDefinition::new("year")];

pub struct Redb(redb::Database);

impl Database for Redb {
    fn open(folder: &Path) -> Result<Self> {
        Ok(Self(redb::Database::builder().set_cache_size(CACHE).create(folder.join("db"))?))
    }

    fn write(&self, books: &[Book], _: bool) -> Result<()> {
        let tx = self.0.begin_write()?;
        let (mut table, mut indexes) =
            (tx.open_table(BOOKS)?, [tx.open_table(INDEXES[0])?, tx.open_table(INDEXES[1])?]);
        for book in books {
            let key = book.key.as_bytes();
            let old = table.insert(key, &*database::value(book)?)?;
            let old = old.map(|old| database::decode(key, old.value())).transpose()?;
            for (index, old, new) in database::index_changes(old.as_ref(), book) {
                if let Some(old) = old {
                    indexes[index].remove(&*old)?;
                }
                indexes[index].insert(&*new, ())?;
            }
        }
        drop((table, indexes));
        Ok(tx.commit()?)
    }

    fn get(&self, keys: &[String], digest: &mut Digest) -> Result<()> {
        let table = self.0.begin_read()?.open_table(BOOKS)?;
        for key in keys.iter().map(String::as_bytes) {
            digest.add(&database::decode(
                key,
                table.get(key)?.ok_or("a record is missing")?.value(),
            )?);
        }
        Ok(())
    }

    fn scan(&self, keys: &[String], digest: &mut Digest) -> Result<()> {
        let table = self.0.begin_read()?.open_table(BOOKS)?;
        for key in keys {
            for entry in table.range(key.as_bytes()..)?.take(SCAN_LEN) {
                let (key, value) = entry?;
                digest.add(&database::decode(key.value(), value.value())?);
            }
        }
        Ok(())
    }

    fn by_author(&self, authors: &[String], digest: &mut Digest) -> Result<()> {
        let tx = self.0.begin_read()?;
        let (table, index) = (tx.open_table(BOOKS)?, tx.open_table(INDEXES[0])?);
        for prefix in authors.iter().map(|author| database::author_prefix(author)) {
            for entry in index.range(&prefix[..]..)? {
                let (entry, _) = entry?;
                let Some(key) = entry.value().strip_prefix(&prefix[..]) else { break };
                digest.add(&database::decode(
                    key,
                    table.get(key)?.ok_or("a record is missing")?.value(),
                )?);
            }
        }
        Ok(())
    }
}
