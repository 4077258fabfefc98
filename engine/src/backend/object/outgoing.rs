//! The bytes of a head or piece: kept in memory while they are few, uploaded in parts once many.

use std::collections::VecDeque;
use std::sync::Arc;
use std::{io, mem};

use object_store::path::Path;
use object_store::{MultipartUpload, ObjectStoreExt};

use super::client::{Client, to_io};
use super::runtime::{Task, block_on};

/// S3 wants parts of 5 MiB to 5 GiB, and 10,000 at most. Doubling their size after every 1,000
/// reaches 8 TiB, and keeps them equal (as some other servers want) up to 8 GiB.
const FIRST_PART_LEN: usize = 8 << 20;
const PARTS_PER_DOUBLING: usize = 1000;
const CONCURRENT_PARTS: usize = 4;

pub(super) struct Outgoing {
    client: Arc<Client>,
    /// Of the upload, should one be needed.
    key: Path,
    buffer: Vec<u8>,
    len: u64,
    upload: Option<Box<dyn MultipartUpload>>,
    in_flight: VecDeque<Task<object_store::Result<()>>>,
    parts: usize,
    has_failed: bool,
}

impl Outgoing {
    pub(super) fn new(client: &Arc<Client>, key: Path) -> Self {
        Self {
            client: Arc::clone(client),
            key,
            buffer: Vec::new(),
            len: 0,
            upload: None,
            in_flight: VecDeque::new(),
            parts: 0,
            has_failed: false,
        }
    }

    pub(super) fn len(&self) -> u64 {
        self.len
    }

    pub(super) fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.check_sound()?;
        if self.buffer.len() == self.part_len() {
            self.send_part().inspect_err(|_| self.has_failed = true)?;
        }
        let taken = bytes.len().min(self.part_len() - self.buffer.len());
        self.buffer.extend_from_slice(&bytes[..taken]);
        self.len += taken as u64;
        Ok(taken)
    }

    /// Returns the bytes that go after the header: none, if they were uploaded.
    pub(super) fn finish(&mut self) -> io::Result<Vec<u8>> {
        self.check_sound()?;
        if self.upload.is_some() {
            if !self.buffer.is_empty() {
                self.send_part()?;
            }
            self.wait_until_fewer_than(1)?;
            self.complete()?;
        }
        Ok(mem::take(&mut self.buffer))
    }

    /// The key of the finished upload, if there was one.
    pub(super) fn uploaded(&self) -> Option<Path> {
        (self.parts > 0).then(|| self.key.clone())
    }

    fn check_sound(&self) -> io::Result<()> {
        if self.has_failed {
            return Err(io::Error::other(format!("a part of {} was not uploaded", self.key)));
        }
        Ok(())
    }

    fn part_len(&self) -> usize {
        FIRST_PART_LEN << (self.parts / PARTS_PER_DOUBLING)
    }

    fn send_part(&mut self) -> io::Result<()> {
        self.wait_until_fewer_than(CONCURRENT_PARTS)?;
        let upload = match self.upload.take() {
            Some(upload) => upload,
            None => self.begin()?,
        };
        let part = mem::take(&mut self.buffer);
        self.client.count_put(part.len());
        self.in_flight.push_back(Task::spawn(self.upload.insert(upload).put_part(part.into()))?);
        self.parts += 1;
        Ok(())
    }

    fn begin(&self) -> io::Result<Box<dyn MultipartUpload>> {
        self.client.count_put(0);
        let (store, key) = (Arc::clone(&self.client.store), self.key.clone());
        block_on(async move { store.put_multipart(&key).await })?.map_err(to_io)
    }

    fn wait_until_fewer_than(&mut self, limit: usize) -> io::Result<()> {
        while self.in_flight.len() >= limit
            && let Some(part) = self.in_flight.pop_front()
        {
            part.wait()?.map_err(to_io)?;
        }
        Ok(())
    }

    fn complete(&mut self) -> io::Result<()> {
        let Some(mut upload) = self.upload.take() else { return Ok(()) };
        self.client.count_put(0);
        let (outcome, upload) = block_on(async move { (upload.complete().await, upload) })?;
        let Err(error) = outcome else { return Ok(()) };
        // If only the reply was lost, the object is there. Nobody else knows its key.
        if matches!(self.client.get(&self.key, Some(1)), Ok(Some(found)) if found.size == self.len)
        {
            return Ok(());
        }
        self.upload = Some(upload);
        Err(to_io(error))
    }
}

/// The parts of an upload that is never ended are billed for.
impl Drop for Outgoing {
    fn drop(&mut self) {
        let Some(mut upload) = self.upload.take() else { return };
        self.in_flight.drain(..).for_each(|part| _ = part.wait());
        self.client.count(|traffic| traffic.deletes += 1);
        let outcome = block_on(async move { upload.abort().await.map_err(to_io) });
        if let Err(error) = outcome.flatten() {
            tracing::warn!(%error, key = %self.key, "cannot abort an upload");
        }
    }
}
