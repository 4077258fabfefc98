//! Formatting that stops at a limit.

use std::fmt::{self, Display, Write};

/// The first `limit` bytes of `value` as text, and an ellipsis if there was more.
///
/// The rest is never formatted. A small dump can hold an array that names one huge string many
/// times, so `to_string` on its values may take any amount of memory.
pub fn excerpt(value: impl Display, limit: usize) -> String {
    struct Limited(String, usize);

    impl Write for Limited {
        fn write_str(&mut self, text: &str) -> fmt::Result {
            let fits = text.floor_char_boundary(self.1 - self.0.len());
            self.0.push_str(&text[..fits]);
            if fits == text.len() { Ok(()) } else { Err(fmt::Error) }
        }
    }

    let mut limited = Limited(String::with_capacity(limit.min(128)), limit);
    if write!(limited, "{value}").is_err() {
        limited.0.push('…');
    }
    limited.0
}
