//! Creating a file and appending to one: each is decided by a single put.

use std::io::{self, ErrorKind, Write};
use std::sync::Arc;

use bytes::Bytes;
use object_store::path::Path;

use super::claim::{Claim, claim, outcome_unknown, probe};
use super::client::Client;
use super::header::{Header, Nonce};
use super::keys::{self, Generation};
use super::outgoing::Outgoing;
use super::piece::{Piece, SMALL, Source};
use super::remote::Remote;
use super::removal::Tombstone;
use crate::backend::{Append, errors};

pub(super) struct NewFile {
    client: Arc<Client>,
    name: String,
    key: Path,
    nonce: Nonce,
    bytes: Outgoing,
}

impl NewFile {
    pub(super) fn start(client: &Arc<Client>, name: &str) -> io::Result<Self> {
        let key = keys::head(&client.root, name)?;
        probe(client)?;
        let nonce = Nonce::random()?;
        let bytes = Outgoing::new(client, Generation::new(&client.root, nonce).upload(nonce));
        Ok(Self { client: Arc::clone(client), name: name.to_owned(), key, nonce, bytes })
    }
}

impl Write for NewFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.bytes.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Append for NewFile {
    fn finish(mut self: Box<Self>) -> io::Result<()> {
        let header = Header { nonce: self.nonce, end: self.bytes.len() };
        let object = [header.encode(), self.bytes.finish()?].concat().into();
        if claim(&self.client, &self.key, self.nonce, &object)?.won {
            return Ok(());
        }
        discard(&self.client, self.bytes.uploaded());
        Err(errors::name_taken(&self.name))
    }
}

pub(super) struct NewPiece {
    file: Arc<Remote>,
    start: u64,
    nonce: Nonce,
    bytes: Outgoing,
}

impl NewPiece {
    /// A size that the file is known to have had needs no request: the put will check it.
    pub(super) fn start(file: &Arc<Remote>, expected_size: u64) -> io::Result<Self> {
        expect_size(file, file.size_up_to(expected_size), expected_size)?;
        probe(&file.client)?;
        let nonce = Nonce::random()?;
        let bytes = Outgoing::new(&file.client, file.generation()?.upload(nonce));
        Ok(Self { file: Arc::clone(file), start: expected_size, nonce, bytes })
    }

    /// The bytes of the piece before, if they are at hand and leave this piece small.
    fn repeated_bytes(&self) -> Option<Bytes> {
        let held = self.file.pieces.lock().last()?.holds.clone();
        let len = held.end - held.start;
        if held.end != self.start || len + self.bytes.len() > SMALL {
            return None;
        }
        let cached = self.file.cache.lock().get(held.start)?;
        (cached.len() as u64 >= len).then(|| cached.slice(..len as usize))
    }

    /// Whether the put made the piece part of the file.
    fn has_landed(&self, key: &Path, claim: Claim) -> io::Result<bool> {
        if !claim.won && !claim.in_doubt {
            return Ok(false);
        }
        let tombstone = Tombstone::find(&self.file.client, self.file.generation()?);
        let Some(tombstone) = tombstone.map_err(|error| outcome_unknown(key, error))? else {
            return Ok(claim.won);
        };
        match claim.tag {
            Some(tag) if claim.won && tombstone.lists(tag) => Ok(true),
            Some(_) if !claim.in_doubt => Ok(false),
            _ => Err(outcome_unknown(key, errors::removed(&self.file.name))),
        }
    }
}

impl Write for NewPiece {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.bytes.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Append for NewPiece {
    fn finish(mut self: Box<Self>) -> io::Result<()> {
        let file = Arc::clone(&self.file);
        if self.bytes.len() == 0 {
            return expect_size(&file, file.refresh(), self.start);
        }
        let end = self.start.checked_add(self.bytes.len()).ok_or(ErrorKind::FileTooLarge)?;
        let header = Header { nonce: self.nonce, end };
        let repeated = self.repeated_bytes().unwrap_or_default();
        let object = Bytes::from([&header.encode(), &*repeated, &self.bytes.finish()?].concat());

        let key = file.generation()?.piece(self.start);
        let claim = claim(&file.client, &key, self.nonce, &object)?;
        if self.has_landed(&key, claim)? {
            let (size, source) = (object.len() as u64, Source::Inline(claim.tag));
            file.remember(Piece::new(&key, self.start, header, size, source)?, &object);
            return Ok(());
        }
        discard(&file.client, self.bytes.uploaded().into_iter().chain(claim.won.then_some(key)));
        Err(if claim.won {
            errors::removed(&file.name)
        } else {
            errors::end_moved(&file.name, self.start)
        })
    }
}

fn expect_size(file: &Remote, size: io::Result<u64>, expected: u64) -> io::Result<()> {
    match size {
        Ok(size) if size == expected => Ok(()),
        Ok(_) => Err(errors::end_moved(&file.name, expected)),
        Err(error) if error.kind() == ErrorKind::NotFound => Err(errors::removed(&file.name)),
        Err(error) => Err(error),
    }
}

/// Deletes what a loser has put. Nothing refers to it, so a failure costs only space.
fn discard(client: &Client, keys: impl IntoIterator<Item = Path>) {
    if let Err(error) = client.delete(keys.into_iter().collect()) {
        tracing::warn!(%error, "cannot delete the objects of a write that lost its race");
    }
}
