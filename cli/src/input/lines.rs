//! Counts lines while text is read a byte at a time.

use std::io::{self, BufRead, Read};
use std::mem;

/// A reader that knows its line, whether lines end in LF, CRLF or CR.
pub struct Lines<R> {
    text: R,
    /// A byte that has been looked at but not consumed.
    peeked: Option<u8>,
    previous: u8,
    has_line_ended: bool,
    line: u64,
}

impl<R: BufRead> Lines<R> {
    pub fn new(text: R) -> Self {
        Self { text, peeked: None, previous: 0, has_line_ended: false, line: 1 }
    }

    /// The line of the last byte that was looked at. A line's ending is part of it.
    pub fn line(&self) -> u64 {
        self.line
    }

    /// The next byte, or `None` at the end.
    pub fn peek(&mut self) -> io::Result<Option<u8>> {
        if self.peeked.is_none() {
            let next = self.text.by_ref().bytes().next().transpose();
            let continues = self.previous == b'\r' && matches!(next, Ok(Some(b'\n')));
            self.line += u64::from(mem::take(&mut self.has_line_ended) && !continues);
            self.peeked = next?;
        }
        Ok(self.peeked)
    }

    /// Consumes the byte that [`peek`](Self::peek) gave.
    pub fn advance(&mut self) {
        self.previous = self.peeked.take().unwrap_or_default();
        self.has_line_ended = matches!(self.previous, b'\r' | b'\n');
    }
}

/// Gives one LF for each line ending, so that a parser counts the same lines.
impl<R: BufRead> Read for Lines<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let (Some(slot), Some(byte)) = (buffer.first_mut(), self.peek()?) else { return Ok(0) };
        *slot = match (self.previous, byte) {
            (b'\r', b'\n') => b' ',
            (_, b'\r') => b'\n',
            _ => byte,
        };
        self.advance();
        Ok(1)
    }
}
