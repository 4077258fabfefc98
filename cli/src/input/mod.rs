//! Reads the records for `put` from files as people save them.

mod encoding;
mod lines;
mod object;

use std::fmt::Display;
use std::io::{self, BufRead};

use serde_json::Value;
use serde_json::error::Category;

use crate::failure::Failure;
use lines::Lines;

const FORM: &str = "give one JSON object a line, as `pipbag --json query` prints, or a JSON array";
/// The end-of-file mark of DOS programs.
const CONTROL_Z: u8 = 0x1A;

/// A JSON object and the line on which it starts.
#[derive(Debug, PartialEq)]
pub struct Entry {
    pub line: u64,
    pub object: Value,
}

/// Streams the objects of JSON Lines, of JSON arrays, or of any run of objects.
pub struct Entries<'a> {
    text: Lines<Box<dyn BufRead + 'a>>,
    /// The line on which the array that is being read starts.
    array: Option<u64>,
}

impl<'a> Entries<'a> {
    /// Looks at the start of the input to learn its encoding.
    pub fn new(input: impl BufRead + 'a) -> io::Result<Self> {
        Ok(Self { text: Lines::new(encoding::to_utf8(input)?), array: None })
    }

    fn entry(&mut self) -> Result<Option<Entry>, Failure> {
        loop {
            let byte = self.text.peek().map_err(|error| self.fault(error))?;
            match (byte, self.array) {
                (None, None) => return Ok(None),
                (None, Some(line)) => {
                    return Err(at(line, "this array is never closed"));
                }
                (Some(b'{'), _) => return self.object().map(Some),
                (Some(b'['), None) => self.array = Some(self.text.line()),
                (Some(b']'), Some(_)) => self.array = None,
                (Some(b' ' | b'\t' | b'\r' | b'\n' | b',' | CONTROL_Z), _) => {}
                // The bytes of a byte-order mark, which joined files have at every seam.
                (Some(0xEF | 0xBB | 0xBF), _) => {}
                (Some(_), _) => return Err(self.fault("expected a JSON object").hint(FORM)),
            }
            self.text.advance();
        }
    }

    fn object(&mut self) -> Result<Entry, Failure> {
        let line = self.text.line();
        match object::read(&mut self.text) {
            Ok(object) => Ok(Entry { line, object }),
            Err(error) => Err(self.explain(&error, line)),
        }
    }

    /// serde_json counts lines from the start of the object, so its position is replaced.
    fn explain(&self, error: &serde_json::Error, start: u64) -> Failure {
        let text = error.to_string();
        let position = format!(" at line {} column {}", error.line(), error.column());
        let cause = text.strip_suffix(&position).unwrap_or(&text);
        // Column 0 means that the fault is the ending of the line before.
        let lines_in = error.line().saturating_sub(if error.column() == 0 { 2 } else { 1 });
        let line = start + lines_in as u64;
        match error.classify() {
            Category::Io => self.fault(cause),
            Category::Eof => at(start, "this object is never closed"),
            Category::Syntax if cause == "invalid unicode code point" => {
                at(line, "a string is not valid UTF-8").hint(
                    "save the file as UTF-8 or UTF-16; a legacy code page cannot be recognised",
                )
            }
            _ if line == start => at(line, cause),
            _ => at(line, format_args!("{cause}, in the object that starts on line {start}")),
        }
    }

    fn fault(&self, cause: impl Display) -> Failure {
        at(self.text.line(), cause)
    }
}

fn at(line: u64, cause: impl Display) -> Failure {
    Failure::new(format!("line {line}: {cause}"))
}

impl Iterator for Entries<'_> {
    type Item = Result<Entry, Failure>;

    fn next(&mut self) -> Option<Self::Item> {
        self.entry().transpose()
    }
}

#[cfg(test)]
mod tests {
    use std::io::BufReader;

    use serde_json::json;

    use super::*;

    /// Reads through a buffer of one byte, as a slow pipe would deliver the input.
    fn read(bytes: &[u8]) -> Result<Vec<(u64, Value)>, String> {
        let entries = Entries::new(BufReader::with_capacity(1, bytes)).unwrap();
        let entries = entries.map(|entry| entry.map(|entry| (entry.line, entry.object)));
        entries.collect::<Result<_, _>>().map_err(|failure| failure.to_string())
    }

    fn encodings(text: &str) -> [Vec<u8>; 5] {
        [
            text.into(),
            text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
            text.chars().map(u32::from).flat_map(u32::to_le_bytes).collect(),
            text.chars().map(u32::from).flat_map(u32::to_be_bytes).collect(),
        ]
    }

    #[test]
    fn every_encoding_and_line_ending_gives_the_same_objects_and_lines() {
        let expected = vec![(1, json!({ "a": "é🦀" })), (3, json!({ "a": 2 }))];
        for layout in ["{\"a\":\"é🦀\"}\n\n{\"a\":2}\n", "[{\"a\":\"é🦀\"\n},\n{\"a\":2}]"] {
            for (mark, ending) in [("", "\n"), ("\u{feff}", "\r\n"), ("", "\r")] {
                for bytes in encodings(&format!("{mark}{}", layout.replace('\n', ending))) {
                    assert_eq!(read(&bytes).as_ref(), Ok(&expected), "{bytes:?}");
                }
            }
        }
    }

    #[test]
    fn faults_name_their_line() {
        let cases: [(&[u8], &str); 10] = [
            (b"{}\nisbn,year", "line 2: expected a JSON object"),
            (b"{}\n{\"a\":tru\n", "line 2: expected ident"),
            (b"{\"a\":1\n{}", "line 2: expected `,` or `}`, in the object that starts on line 1"),
            (b"\r{\r\n\r?\r}", "line 4: key must be a string, in the object that starts on line 2"),
            (b"{}\n{\"a\":1\n\n", "line 2: this object is never closed"),
            (b"\n[{},\n{}", "line 2: this array is never closed"),
            (b"{}\n{\"a\":\"caf\xe9\"}", "line 2: a string is not valid UTF-8"),
            (b"{\"a\":1,\"a\":2}", "line 1: the field `a` is given twice"),
            (b"{\0}\0\n\0{\0\0\xd8}\0", "line 2: the text is not valid UTF-16"),
            (b"{\0}\0\n", "line 1: the text is not valid UTF-16"),
        ];
        for (bytes, message) in cases {
            assert_eq!(read(bytes), Err(message.to_owned()));
        }
    }
}
