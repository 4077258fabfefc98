//! Recognises UTF-16 and UTF-32, and turns them into UTF-8.

use std::io::{self, BufRead, BufReader, Cursor, ErrorKind, Read};

/// The input as UTF-8, with any byte-order mark still in front.
pub fn to_utf8<'a>(mut input: impl BufRead + 'a) -> io::Result<Box<dyn BufRead + 'a>> {
    let mut start = Vec::new();
    input.by_ref().take(4).read_to_end(&mut start)?;
    // JSON starts with an ASCII character, so without a mark its zeros tell the encoding.
    let (unit_len, is_big_endian) = match start[..] {
        [0, 0, _, _] => (4, true),
        [_, _, 0, 0] => (4, false),
        [0xFE, 0xFF, ..] | [0, _, ..] => (2, true),
        [0xFF, 0xFE, ..] | [_, 0, ..] => (2, false),
        _ => return Ok(Box::new(Cursor::new(start).chain(input))),
    };
    let input = Cursor::new(start).chain(input);
    Ok(Box::new(BufReader::new(Wide { input, unit_len, is_big_endian })))
}

/// Decodes a character at a time, so that a fault surfaces on its own line.
struct Wide<R> {
    input: R,
    unit_len: usize,
    is_big_endian: bool,
}

impl<R: BufRead> Wide<R> {
    fn unit(&mut self) -> io::Result<u32> {
        let mut bytes = [0; 4];
        let unit = &mut bytes[..self.unit_len];
        self.input.read_exact(unit).map_err(|error| match error.kind() {
            ErrorKind::UnexpectedEof => self.invalid(),
            _ => error,
        })?;
        if self.is_big_endian {
            unit.reverse();
        }
        Ok(u32::from_le_bytes(bytes))
    }

    fn character(&mut self) -> io::Result<char> {
        let character = match self.unit()? {
            high @ 0xD800..0xDC00 if self.unit_len == 2 => {
                char::decode_utf16([high as u16, self.unit()? as u16]).next().and_then(Result::ok)
            }
            unit => char::from_u32(unit),
        };
        character.ok_or_else(|| self.invalid())
    }

    fn invalid(&self) -> io::Error {
        let message = format!("the text is not valid UTF-{}", 8 * self.unit_len);
        io::Error::new(ErrorKind::InvalidData, message)
    }
}

/// Only the `BufReader` above reads this, and its buffer has room for any character.
impl<R: BufRead> Read for Wide<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.input.fill_buf()?.is_empty() {
            return Ok(0);
        }
        Ok(self.character()?.encode_utf8(buffer).len())
    }
}
