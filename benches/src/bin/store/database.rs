//! What is asked of each store.

use std::path::Path;

use pipbag_benches::Result;
use pipbag_benches::workload::{Book, Digest};

pub const SCAN_LEN: usize = 10;

/// Each method is one transaction. Writes are synced, and reads decode whole records.
pub trait Database: Sync {
    fn open(folder: &Path) -> Result<Self>
    where
        Self: Sized;

    /// Finishes, untimed, what opening has left for the next write to do.
    fn prepare_to_write(&self) -> Result<()> {
        Ok(())
    }

    /// Unless `may_exist`, a store need not look for old index entries.
    fn write(&self, books: &[Book], may_exist: bool) -> Result<()>;

    fn get(&self, keys: &[String], digest: &mut Digest) -> Result<()>;

    /// Reads [`SCAN_LEN`] records from each key on.
    fn scan(&self, keys: &[String], digest: &mut Digest) -> Result<()>;

    fn by_author(&self, authors: &[String], digest: &mut Digest) -> Result<()>;

    fn close(self: Box<Self>) -> Result<()> {
        Ok(())
    }
}

/// What a key-value store keeps under a record's key.
pub fn value(book: &Book) -> Result<Vec<u8>> {
    Ok(postcard::to_stdvec(&(&book.author, book.year, &book.text))?)
}

pub fn decode(key: &[u8], value: &[u8]) -> Result<Book> {
    let (author, year, text) = postcard::from_bytes(value)?;
    Ok(Book { key: str::from_utf8(key)?.into(), author, year, text })
}

pub fn author_prefix(author: &str) -> Vec<u8> {
    [author.as_bytes(), &[0]].concat()
}

/// A record's keys in the two index tables of a key-value store.
pub fn index_keys(book: &Book) -> [Vec<u8>; 2] {
    let key = book.key.as_bytes();
    [[book.author.as_bytes(), &[0], key].concat(), [&book.year.to_be_bytes(), key].concat()]
}

/// For each index table whose entry changes: its number, the key to remove and the key to add.
pub fn index_changes(
    old: Option<&Book>,
    new: &Book,
) -> impl Iterator<Item = (usize, Option<Vec<u8>>, Vec<u8>)> + use<> {
    let old = old.map_or([None, None], |old| index_keys(old).map(Some));
    let changes = old.into_iter().zip(index_keys(new)).enumerate();
    changes
        .filter(|(_, (old, new))| old.as_ref() != Some(new))
        .map(|(table, (old, new))| (table, old, new))
}
