//! SQLite in WAL mode with `synchronous=FULL` and prepared statements.

use std::path::{Path, PathBuf};
use std::sync::Mutex;

use pipbag_benches::Result;
use pipbag_benches::workload::{Book, CACHE, Digest};
use rusqlite::Connection;

use crate::database::{Database, SCAN_LEN};

const SCHEMA: &str = "
    CREATE TABLE IF NOT EXISTS books (key TEXT PRIMARY KEY, author TEXT, year INTEGER, text TEXT) WITHOUT ROWID;
    CREATE INDEX IF NOT EXISTS by_author ON books (author);
    CREATE INDEX IF NOT EXISTS by_year ON books (year);";
const UPSERT: &str = "
    INSERT INTO books VALUES (?, ?, ?, ?) ON CONFLICT (key)
    DO UPDATE SET author = excluded.author, year = excluded.year, text = excluded.text";

pub struct Sqlite {
    path: PathBuf,
    /// The connections that no thread is using.
    idle: Mutex<Vec<Connection>>,
}

impl Sqlite {
    fn transact(&self, work: impl FnOnce(&Connection) -> Result<()>) -> Result<()> {
        let idle = || self.idle.lock().map_err(|error| error.to_string());
        let mut connection = match idle()?.pop() {
            Some(connection) => connection,
            None => {
                let connection = Connection::open(&self.path)?;
                let pragmas =
                    "PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL; PRAGMA cache_size =";
                connection.execute_batch(&format!("{pragmas} -{}", CACHE / 1024))?;
                connection
            }
        };
        let tx = connection.transaction()?;
        work(&tx)?;
        tx.commit()?;
        idle()?.push(connection);
        Ok(())
    }

    fn select(&self, condition: &str, operands: &[String], digest: &mut Digest) -> Result<()> {
        self.transact(|tx| {
            let mut select =
                tx.prepare_cached(&format!("SELECT * FROM books WHERE {condition}"))?;
            for operand in operands {
                let mut rows = select.query([operand])?;
                while let Some(row) = rows.next()? {
                    digest.add(&Book {
                        key: row.get(0)?,
                        author: row.get(1)?,
                        year: row.get(2)?,
                        text: row.get(3)?,
                    });
                }
            }
            Ok(())
        })
    }
}

impl Database for Sqlite {
    fn open(folder: &Path) -> Result<Self> {
        let database = Self { path: folder.join("db"), idle: Mutex::default() };
        database.transact(|tx| Ok(tx.execute_batch(SCHEMA)?)).map(|()| database)
    }

    fn write(&self, books: &[Book], _: bool) -> Result<()> {
        self.transact(|tx| {
            let mut upsert = tx.prepare_cached(UPSERT)?;
            for Book { key, author, year, text } in books {
                upsert.execute((key, author, year, text))?;
            }
            Ok(())
        })
    }

    fn get(&self, keys: &[String], digest: &mut Digest) -> Result<()> {
        self.select("key = ?", keys, digest)
    }

    fn scan(&self, keys: &[String], digest: &mut Digest) -> Result<()> {
        self.select(&format!("key >= ? ORDER BY key LIMIT {SCAN_LEN}"), keys, digest)
    }

    fn by_author(&self, authors: &[String], digest: &mut Digest) -> Result<()> {
        self.select("author = ?", authors, digest)
    }
}
