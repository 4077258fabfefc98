//! Names and text from a store, made safe to print.

use std::fmt::{self, Display, Formatter, Write};

/// Text whose control characters are escaped, so that it is safe on a terminal.
pub(crate) struct Printable<'a>(pub &'a str);

impl Display for Printable<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        self.0.chars().try_for_each(|c| match c.is_control() {
            true => c.escape_default().fmt(f),
            false => f.write_char(c),
        })
    }
}
