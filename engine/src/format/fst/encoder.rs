//! Turns finished states into bytes.

use std::io::{self, Write};

use super::wire::{
    FINAL, FULL_COUNT, HEADER_LEN, INPUT_CODES, JUMP, LEAF, PAYLOAD, SINGLE, VERSION,
};

/// How many bytes are gathered before they go to the writer.
const BUFFER_LEN: usize = 32 << 10;

/// A transition to a state that has been written.
#[derive(Clone, Copy, Debug)]
pub struct Edge {
    pub input: u8,
    pub output: u64,
    pub target: u64,
}

/// A state that will not change any more.
#[derive(Clone, Copy, Debug)]
pub struct State<'a> {
    /// Present if a key ends here.
    pub final_output: Option<u64>,
    /// In ascending order of input.
    pub edges: &'a [Edge],
}

#[derive(Debug)]
pub struct Encoder<W> {
    writer: W,
    buffer: Vec<u8>,
    flushed: u64,
    failed: bool,
}

impl<W: Write> Encoder<W> {
    pub fn new(mut writer: W) -> io::Result<Self> {
        let mut header = [0; HEADER_LEN];
        header[..8].copy_from_slice(&VERSION.to_le_bytes());
        writer.write_all(&header)?;
        Ok(Self { writer, buffer: Vec::new(), flushed: HEADER_LEN as u64, failed: false })
    }

    /// The offset of the next byte.
    fn position(&self) -> u64 {
        self.flushed + self.buffer.len() as u64
    }

    /// Whether `address` is that of the state written last.
    pub fn is_latest(&self, address: u64) -> bool {
        address + 1 == self.position()
    }

    /// Writes a state that is not final and has one transition, and returns its address.
    #[inline]
    pub fn single(&mut self, edge: Edge) -> u64 {
        let code = INPUT_CODES[usize::from(edge.input)];
        let mut top = SINGLE | code;
        if edge.output == 0 && self.is_latest(edge.target) {
            top |= JUMP;
        } else {
            let delta = delta(self.position(), edge.target);
            let (delta_width, output_width) = (width(delta).max(1), width(edge.output));
            self.pack(edge.output, output_width);
            self.pack(delta, delta_width);
            self.buffer.push(delta_width << 4 | output_width);
        }
        if code == 0 {
            self.buffer.push(edge.input);
        }
        self.buffer.push(top);
        self.position() - 1
    }

    /// Writes any state in its shortest form, and returns its address.
    pub fn state(&mut self, State { final_output, edges }: State<'_>) -> u64 {
        if let (None, &[edge]) = (final_output, edges) {
            return self.single(edge);
        }
        let start = self.position();
        let (mut outputs, mut deltas) = (final_output.unwrap_or(0), 0);
        for edge in edges {
            outputs |= edge.output;
            deltas |= delta(start, edge.target) | 1;
        }
        let (delta_width, output_width) = (width(deltas), width(outputs));

        if output_width > 0 {
            for output in final_output.into_iter().chain(edges.iter().rev().map(|e| e.output)) {
                self.pack(output, output_width);
            }
        }
        for edge in edges.iter().rev() {
            self.pack(delta(start, edge.target), delta_width);
        }
        self.buffer.extend(edges.iter().rev().map(|edge| edge.input));
        self.buffer.push(delta_width << 4 | output_width);

        let flags = if final_output.is_some() { FINAL } else { 0 };
        match u8::try_from(edges.len()) {
            Ok(count @ 1..=PAYLOAD) => self.buffer.push(flags | count),
            count => self.buffer.extend([count.unwrap_or(FULL_COUNT), flags]),
        }
        self.position() - 1
    }

    #[inline]
    fn pack(&mut self, value: u64, width: u8) {
        // A copy of fixed size is one store, where one of `width` bytes would be a call.
        let end = self.buffer.len() + usize::from(width);
        self.buffer.extend_from_slice(&value.to_le_bytes());
        self.buffer.truncate(end);
    }

    /// Passes the buffer on if it is full.
    #[inline]
    pub fn make_room(&mut self) -> io::Result<()> {
        if self.buffer.len() < BUFFER_LEN { Ok(()) } else { self.flush_buffer() }
    }

    fn flush_buffer(&mut self) -> io::Result<()> {
        // There is no telling how much of a failed write arrived, so it cannot be repeated.
        if self.failed {
            return Err(io::Error::other("an earlier write of this FST failed"));
        }
        self.writer.write_all(&self.buffer).inspect_err(|_| self.failed = true)?;
        self.flushed = self.position();
        self.buffer.clear();
        Ok(())
    }

    pub fn finish(mut self, keys: u64, root: u64) -> io::Result<W> {
        self.buffer.extend_from_slice(&keys.to_le_bytes());
        self.buffer.extend_from_slice(&root.to_le_bytes());
        self.flush_buffer()?;
        self.writer.flush()?;
        Ok(self.writer)
    }
}

/// How a state that begins at `start` refers to `target`.
#[inline]
fn delta(start: u64, target: u64) -> u64 {
    if target == LEAF as u64 { 0 } else { start - target }
}

/// The number of bytes that `value` needs: none for 0.
#[inline]
fn width(value: u64) -> u8 {
    (u64::BITS - value.leading_zeros()).div_ceil(8) as u8
}
