//! Reading and writing at an offset of an open file.

use std::io::{self, ErrorKind, Write};
use std::sync::Arc;

use super::disk::Descriptor;
use crate::backend::{Append, errors};

/// System calls take offsets as signed numbers.
const MAX_OFFSET: u64 = i64::MAX as u64;

pub(in crate::backend) fn read_exact_at(
    file: &dyn Descriptor,
    name: &str,
    offset: u64,
    buffer: &mut [u8],
) -> io::Result<()> {
    let len = buffer.len();
    let mut filled = 0;
    while filled < len {
        if offset.saturating_add(len as u64) > MAX_OFFSET {
            return Err(errors::past_end(name, offset, len));
        }
        match file.read_at(offset + filled as u64, &mut buffer[filled..]) {
            Ok(0) => return Err(errors::past_end(name, offset, len)),
            Ok(read) => filled += read,
            Err(error) if error.kind() == ErrorKind::Interrupted => {}
            Err(error) => return Err(error),
        }
    }
    Ok(())
}

/// Writes straight through to the end of a file.
pub(in crate::backend) struct Tail {
    file: Arc<dyn Descriptor>,
    offset: u64,
    /// On a network, the bytes must reach the server before another machine gets the turn.
    pub(super) must_send: bool,
}

impl Tail {
    pub(in crate::backend) fn new(file: Arc<dyn Descriptor>, offset: u64) -> Self {
        Self { file, offset, must_send: false }
    }

    pub(super) fn descriptor(&self) -> &dyn Descriptor {
        &*self.file
    }

    fn send(&mut self) -> io::Result<()> {
        if std::mem::take(&mut self.must_send) { self.file.sync_data() } else { Ok(()) }
    }
}

impl Write for Tail {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let written = self.file.write_at(self.offset, bytes)?;
        self.offset += written as u64;
        Ok(written)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Append for Tail {
    fn finish(mut self: Box<Self>) -> io::Result<()> {
        self.send()
    }
}

impl Drop for Tail {
    fn drop(&mut self) {
        // The append has failed already.
        let _ = self.send();
    }
}
