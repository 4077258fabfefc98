//! A backend of your own, checked by the conformance suite.
//!
//! It keeps files in a key-value database, here a map behind a mutex. Each append is one
//! transaction that adds one row, so the backend needs neither a lock nor `truncate`.

use std::collections::{BTreeMap, HashMap};
use std::error::Error;
use std::io::{self, ErrorKind, Write};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use pipbag::backend::testing::check_backend;
use pipbag::backend::{Append, Backend, File};
use pipbag::{Bag, Record, Store};

/// Handles refer to a file by id, so that they never reach a later file of the same name.
type FileId = u64;

#[derive(Debug, Default)]
struct Tables {
    last_id: FileId,
    names: HashMap<String, FileId>,
    sizes: HashMap<FileId, u64>,
    /// By file and offset.
    chunks: BTreeMap<(FileId, u64), Vec<u8>>,
}

#[derive(Clone, Debug, Default)]
struct Database(Arc<Mutex<Tables>>);

impl Database {
    fn transaction(&self) -> MutexGuard<'_, Tables> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Backend for Database {
    fn location(&self) -> String {
        "the example database".to_owned()
    }

    fn list(&self) -> io::Result<Vec<String>> {
        Ok(self.transaction().names.keys().cloned().collect())
    }

    fn open(&self, name: &str) -> io::Result<Arc<dyn File>> {
        let id = *self.transaction().names.get(name).ok_or(ErrorKind::NotFound)?;
        Ok(Arc::new(Handle { database: self.clone(), id }))
    }

    fn create(&self, name: &str) -> io::Result<Box<dyn Append>> {
        let target = Target::NewFile(name.to_owned());
        Ok(Box::new(Pending { database: self.clone(), target, bytes: Vec::new() }))
    }

    fn remove(&self, name: &str) -> io::Result<()> {
        let mut tables = self.transaction();
        if let Some(id) = tables.names.remove(name) {
            tables.sizes.remove(&id);
            tables.chunks.retain(|&(file, _), _| file != id);
        }
        Ok(())
    }

    /// This also tells the store that a removed file is gone for open handles too.
    fn is_remote(&self) -> bool {
        true
    }
}

#[derive(Debug)]
struct Handle {
    database: Database,
    id: FileId,
}

impl File for Handle {
    fn size(&self) -> io::Result<u64> {
        Ok(*self.database.transaction().sizes.get(&self.id).ok_or(ErrorKind::NotFound)?)
    }

    fn read_at(&self, mut offset: u64, mut buffer: &mut [u8]) -> io::Result<()> {
        let tables = self.database.transaction();
        while !buffer.is_empty() {
            let mut earlier = tables.chunks.range((self.id, 0)..=(self.id, offset));
            let (&(_, start), chunk) = earlier.next_back().ok_or(ErrorKind::NotFound)?;
            let rest = usize::try_from(offset - start).ok().and_then(|skip| chunk.get(skip..));
            match buffer.write(rest.unwrap_or_default())? {
                0 => return Err(ErrorKind::UnexpectedEof.into()),
                copied => offset += copied as u64,
            }
        }
        Ok(())
    }

    fn append(&self, expected_size: u64) -> io::Result<Box<dyn Append>> {
        let target = Target::End(self.id, expected_size);
        Ok(Box::new(Pending { database: self.database.clone(), target, bytes: Vec::new() }))
    }

    /// A transaction is as durable as it will get.
    fn sync(&self) -> io::Result<()> {
        Ok(())
    }
}

enum Target {
    NewFile(String),
    End(FileId, u64),
}

struct Pending {
    database: Database,
    target: Target,
    bytes: Vec<u8>,
}

impl Write for Pending {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.bytes.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Append for Pending {
    /// The check and the write share a transaction, which is what decides races.
    fn finish(self: Box<Self>) -> io::Result<()> {
        let mut tables = self.database.transaction();
        let (id, offset) = match self.target {
            Target::NewFile(name) if !tables.names.contains_key(&name) => {
                tables.last_id += 1;
                let id = tables.last_id;
                tables.names.insert(name, id);
                (id, 0)
            }
            Target::End(id, size) if tables.sizes.get(&id) == Some(&size) => (id, size),
            _ => return Err(ErrorKind::AlreadyExists.into()),
        };
        tables.sizes.insert(id, offset + self.bytes.len() as u64);
        tables.chunks.insert((id, offset), self.bytes);
        Ok(())
    }
}

#[derive(Bag, Record, Debug, PartialEq)]
struct Note {
    #[record(key)]
    id: u32,
    text: String,
}

fn main() -> Result<(), Box<dyn Error>> {
    let mut databases = HashMap::<String, Database>::new();
    check_backend(|place| Ok(Arc::new(databases.entry(place.to_owned()).or_default().clone())))?;
    println!("The backend passes the conformance suite.");

    let database = Database::default();
    let open = || Store::options().open_backend(Arc::new(database.clone()));
    let note = Note { id: 1, text: "Hello".to_owned() };
    open()?.transact("Add a note", |tx| tx.put(&note))?;
    assert_eq!(open()?.read()?.get::<Note>(1)?, Some(note));
    println!("A store keeps its note in {} rows.", database.transaction().chunks.len());
    Ok(())
}
