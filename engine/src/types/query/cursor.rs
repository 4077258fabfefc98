//! A place in the results of a query.

use std::fmt;
use std::str::FromStr;

/// Where a page of results ended. Give it to [`Query::after`](super::Query::after) for the next.
///
/// It names a position, not a record, so it stays valid when records come and go. Its text form is
/// safe in a URL, and shows the last key and index value to anyone who decodes it.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Cursor {
    pub(crate) term: Vec<u8>,
    pub(crate) key: Vec<u8>,
}

impl fmt::Display for Cursor {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.term.iter().try_for_each(|byte| write!(f, "{byte:02x}"))?;
        f.write_str("_")?;
        self.key.iter().try_for_each(|byte| write!(f, "{byte:02x}"))
    }
}

/// The text is not a [`Cursor`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("not a cursor: give the text that the previous page ended with, unchanged")]
#[non_exhaustive]
pub struct ParseCursorError;

impl FromStr for Cursor {
    type Err = ParseCursorError;

    fn from_str(text: &str) -> Result<Self, ParseCursorError> {
        let (term, key) = text.split_once('_').ok_or(ParseCursorError)?;
        let (term, key) = from_hex(term).zip(from_hex(key)).ok_or(ParseCursorError)?;
        Ok(Self { term, key })
    }
}

fn from_hex(text: &str) -> Option<Vec<u8>> {
    let digit = |byte: u8| char::from(byte).to_digit(16);
    let (pairs, []) = text.as_bytes().as_chunks() else { return None };
    pairs.iter().map(|&[high, low]| Some((digit(high)? << 4 | digit(low)?) as u8)).collect()
}
