//! native_db, whose commits are synced by default.

use std::path::Path;

use native_db::{Builder, Models, ToKey, native_db};
use native_model::{Model, native_model};
use pipbag_benches::Result;
use pipbag_benches::workload::{Book, CACHE, Digest};
use serde::{Deserialize, Serialize};

use crate::database::{Database, SCAN_LEN};

#[derive(Serialize, Deserialize)]
#[native_model(id = 1, version = 1)]
#[native_db]
struct Stored {
    #[primary_key]
    key: String,
    #[secondary_key]
    author: String,
    #[secondary_key]
    year: u16,
    text: String,
}

impl From<Stored> for Book {
    fn from(Stored { key, author, year, text }: Stored) -> Self {
        Self { key, author, year, text }
    }
}

pub struct Native(native_db::Database<'static>);

impl Database for Native {
    fn open(folder: &Path) -> Result<Self> {
        let models = Box::leak(Box::new(Models::new()));
        models.define::<Stored>()?;
        let (mut builder, path) = (Builder::new(), folder.join("db"));
        builder.set_cache_size(CACHE);
        Ok(Self(if path.exists() {
            builder.open(models, path)
        } else {
            builder.create(models, path)
        }?))
    }

    fn write(&self, books: &[Book], may_exist: bool) -> Result<()> {
        let tx = self.0.rw_transaction()?;
        for Book { key, author, year, text } in books.iter().cloned() {
            let stored = Stored { key, author, year, text };
            if may_exist { tx.upsert(stored).map(drop) } else { tx.insert(stored) }?;
        }
        Ok(tx.commit()?)
    }

    fn get(&self, keys: &[String], digest: &mut Digest) -> Result<()> {
        let tx = self.0.r_transaction()?;
        for key in keys {
            digest.add(
                &tx.get().primary::<Stored>(key.as_str())?.ok_or("a record is missing")?.into(),
            );
        }
        Ok(())
    }

    fn scan(&self, keys: &[String], digest: &mut Digest) -> Result<()> {
        let tx = self.0.r_transaction()?;
        let table = tx.scan().primary::<Stored>()?;
        for key in keys {
            for stored in table.range(key.as_str()..)?.take(SCAN_LEN) {
                digest.add(&stored?.into());
            }
        }
        Ok(())
    }

    fn by_author(&self, authors: &[String], digest: &mut Digest) -> Result<()> {
        let tx = self.0.r_transaction()?;
        let index = tx.scan().secondary::<Stored>(StoredKey::author)?;
        for author in authors.iter().map(String::as_str) {
            for stored in index.range(author..=author)? {
                digest.add(&stored?.into());
            }
        }
        Ok(())
    }
}
