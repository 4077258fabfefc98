//! An open file: the backend's contract, on top of reading and writing.

use std::io;
use std::sync::Arc;

use super::client::Client;
use super::read;
use super::remote::Remote;
use super::write::NewPiece;
use crate::backend::{Append, File};

#[derive(Debug)]
pub(super) struct ObjectFile(Arc<Remote>);

impl ObjectFile {
    pub(super) fn new(client: &Arc<Client>, name: &str) -> io::Result<Self> {
        Ok(Self(Arc::new(Remote::new(client, name)?)))
    }
}

impl File for ObjectFile {
    fn size(&self) -> io::Result<u64> {
        self.0.refresh()
    }

    fn read_at(&self, offset: u64, buffer: &mut [u8]) -> io::Result<()> {
        read::fill(&self.0, offset, buffer)
    }

    fn append(&self, expected_size: u64) -> io::Result<Box<dyn Append>> {
        Ok(Box::new(NewPiece::start(&self.0, expected_size)?))
    }

    /// A put is durable once it is answered.
    fn sync(&self) -> io::Result<()> {
        Ok(())
    }
}
