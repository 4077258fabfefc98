//! Undoes gzip, if the content calls for it.
//!
//! flate2's own readers discard what they inflated in the call that meets corruption. Here those
//! bytes are delivered first, since they may complete a graph.

use std::io::{self, BufRead, BufReader, Chain, Cursor, ErrorKind, Read};

use flate2::{Decompress, FlushDecompress, Status};

const MAGIC: [u8; 2] = [0x1f, 0x8b];
const WINDOW_BITS: u8 = 15;
const INPUT_BUFFER_BYTES: usize = 32 << 10;

/// The plain bytes of a source that may be gzipped, in any number of members.
///
/// A [`Reader`](super::Reader) has one built in. Every byte before any damage is delivered.
#[derive(Debug)]
pub struct Plain<R> {
    /// The bytes read to tell the format, then the rest.
    source: BufReader<Chain<Cursor<Vec<u8>>, R>>,
    state: State,
}

#[derive(Debug)]
enum State {
    Unknown,
    Uncompressed,
    BetweenMembers,
    InMember(Decompress),
    Corrupt(String),
}

impl<R: Read> Plain<R> {
    /// Reads `source`. Gzip is recognised by its content.
    pub fn new(source: R) -> Self {
        let source = BufReader::with_capacity(INPUT_BUFFER_BYTES, Cursor::default().chain(source));
        Self { source, state: State::Unknown }
    }

    fn detect(&mut self) -> io::Result<State> {
        let (start, rest) = self.source.get_mut().get_mut();
        let missing = MAGIC.len() - start.get_ref().len();
        rest.take(missing as u64).read_to_end(start.get_mut())?;
        Ok(if *start.get_ref() == MAGIC { State::BetweenMembers } else { State::Uncompressed })
    }

    /// Skips the zeros with which tapes and some archivers pad a file; false at its end.
    fn find_member(&mut self) -> io::Result<bool> {
        loop {
            let input = self.source.fill_buf()?;
            match input.iter().take_while(|&&byte| byte == 0).count() {
                0 => return Ok(!input.is_empty()),
                zeros => self.source.consume(zeros),
            }
        }
    }
}

impl<R: Read> Read for Plain<R> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        while !out.is_empty() {
            match &mut self.state {
                State::Unknown => self.state = self.detect()?,
                State::Uncompressed => return self.source.read(out),
                State::BetweenMembers => {
                    if !self.find_member()? {
                        break;
                    }
                    self.state = State::InMember(Decompress::new_gzip(WINDOW_BITS));
                }
                State::InMember(inflater) => {
                    let input = self.source.fill_buf()?;
                    let (read, written) = (inflater.total_in(), inflater.total_out());
                    let status = inflater.decompress(input, out, FlushDecompress::None);
                    let read = (inflater.total_in() - read) as usize;
                    let written = (inflater.total_out() - written) as usize;
                    self.source.consume(read);
                    match status {
                        Ok(Status::StreamEnd) => self.state = State::BetweenMembers,
                        Ok(_) if read == 0 && written == 0 => {
                            let message = "the gzip stream is cut short";
                            return Err(io::Error::new(ErrorKind::UnexpectedEof, message));
                        }
                        Ok(_) => {}
                        Err(error) => {
                            let cause = error.message().unwrap_or("invalid data");
                            self.state = State::Corrupt(cause.to_owned());
                        }
                    }
                    if written > 0 {
                        return Ok(written);
                    }
                }
                State::Corrupt(cause) => {
                    let message = format!("the gzip stream is corrupt: {cause}");
                    return Err(io::Error::new(ErrorKind::InvalidData, message));
                }
            }
        }
        Ok(0)
    }
}
