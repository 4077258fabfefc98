//! The bytes of one input: hashed as they pass, and read ahead if there are many.

use std::io::{self, Cursor, Read};
use std::sync::mpsc::{self, Receiver};
use std::thread;

use sha2::{Digest, Sha256};

use super::progress::Meter;

const BLOCK_BYTES: usize = 256 << 10;
const BLOCKS_AHEAD: usize = 32;

pub(super) struct Source<'a, R> {
    reader: R,
    meter: Option<&'a Meter<'a>>,
    hasher: Sha256,
    pub bytes: u64,
    /// Kept apart from what the parser reports: a file that cannot be read is not a damaged dump.
    pub failure: Option<io::Error>,
}

impl<'a, R: Read> Source<'a, R> {
    pub fn new(reader: R) -> Self {
        Self { reader, meter: None, hasher: Sha256::new(), bytes: 0, failure: None }
    }

    pub fn metered(reader: R, meter: &'a Meter<'a>) -> Self {
        Self { meter: Some(meter), ..Self::new(reader) }
    }

    /// Reads whatever is left, and gives the SHA-256 of it all in hex.
    pub fn finish(&mut self) -> io::Result<String> {
        let mut block = vec![0; 64 << 10];
        while self.read(&mut block).is_ok_and(|count| count > 0) {}
        match self.failure.take() {
            Some(failure) => Err(failure),
            None => Ok(self.hasher.finalize_reset().iter().map(|b| format!("{b:02x}")).collect()),
        }
    }
}

impl<R: Read> Read for Source<'_, R> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        loop {
            if let Some(failure) = &self.failure {
                return Err(failure.kind().into());
            }
            match self.reader.read(out) {
                Ok(count) => {
                    self.hasher.update(&out[..count]);
                    self.bytes += count as u64;
                    self.meter.inspect(|meter| meter.advance(count as u64, 0));
                    return Ok(count);
                }
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                Err(error) => self.failure = Some(error),
            }
        }
    }
}

/// Gives `consume` the bytes of `reader`, while another thread fetches the next ones.
pub(super) fn read_ahead<T>(
    mut reader: impl Read + Send,
    consume: impl FnOnce(&mut (dyn Read + Send)) -> T,
) -> io::Result<T> {
    let (blocks, received) = mpsc::sync_channel(BLOCKS_AHEAD);
    let fetch = move || {
        loop {
            let mut block = Vec::with_capacity(BLOCK_BYTES);
            let result = reader.by_ref().take(BLOCK_BYTES as u64).read_to_end(&mut block);
            let is_sent = block.is_empty() || blocks.send(Ok(block)).is_ok();
            match result {
                Ok(BLOCK_BYTES) if is_sent => {}
                Ok(_) => return,
                Err(error) => return drop(blocks.send(Err(error))),
            }
        }
    };
    thread::scope(|scope| {
        thread::Builder::new().spawn_scoped(scope, fetch)?;
        let mut blocks = Blocks { received, current: Cursor::default() };
        Ok(consume(&mut blocks))
    })
}

struct Blocks {
    received: Receiver<io::Result<Vec<u8>>>,
    current: Cursor<Vec<u8>>,
}

impl Read for Blocks {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        if self.current.position() == self.current.get_ref().len() as u64
            && let Ok(block) = self.received.recv()
        {
            self.current = Cursor::new(block?);
        }
        self.current.read(out)
    }
}
