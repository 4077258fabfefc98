//! Turns values into text that is safe on a terminal.

use std::fmt::{self, Display};
use std::time::SystemTime;

use pipbag::value::{Time, Value};
use pipbag_json::files::Hex;
use unicode_width::UnicodeWidthStr;

/// Whether a character could move the cursor, start an escape code or reorder the line.
fn is_unsafe(c: char) -> bool {
    c.is_control() || matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

/// The text on one line, with control characters spelled as in Rust.
pub fn safe(text: impl Display) -> impl Display {
    fmt::from_fn(move |f| escape(f, &text.to_string(), |f, c| c.escape_default().fmt(f)))
}

/// Compact JSON with the same meaning, and with the control characters that JSON allows escaped.
pub(super) fn safe_json(json: &str) -> impl Display {
    fmt::from_fn(move |f| escape(f, json, |f, c| write!(f, "\\u{:04x}", u32::from(c))))
}

fn escape(
    f: &mut fmt::Formatter<'_>,
    mut text: &str,
    spell: impl Fn(&mut fmt::Formatter<'_>, char) -> fmt::Result,
) -> fmt::Result {
    while let Some((at, c)) = text.char_indices().find(|&(_, c)| is_unsafe(c)) {
        f.write_str(&text[..at])?;
        spell(f, c)?;
        text = &text[at + c.len_utf8()..];
    }
    f.write_str(text)
}

/// How many columns of a terminal the text fills.
pub fn width(text: &str) -> usize {
    text.width()
}

/// A number and its noun: `1 commit`, `30,656 graphs`.
pub fn count(number: u64, noun: &str) -> String {
    format!("{} {noun}{}", indicatif::HumanCount(number), if number == 1 { "" } else { "s" })
}

/// A size: `512 B`, `5.90 MB`.
pub fn size(bytes: u64) -> String {
    indicatif::DecimalBytes(bytes).to_string()
}

/// The start of some bytes, as [`bytes`] shows them.
pub fn preview(data: &[u8]) -> String {
    bytes(data, 48)
}

/// Bytes in about `limit` columns: quoted if they are text, and otherwise in hex.
pub fn bytes(bytes: &[u8], limit: usize) -> String {
    let is_text = |text: &&str| !text.chars().any(|c| c.is_control() && !c.is_whitespace());
    let (shown, len) = match str::from_utf8(bytes).ok().filter(is_text) {
        Some(text) => {
            let len = text.floor_char_boundary(limit);
            (format!("{:?}", &text[..len]), len)
        }
        None => {
            let len = bytes.len().min(limit / 2);
            (format!("0x{}", Hex(&bytes[..len])), len)
        }
    };
    if len < bytes.len() { shown + "…" } else { shown }
}

/// Seconds since 1970 as an RFC 3339 time in UTC, or as they are if no calendar reaches that far.
pub fn time(seconds: i64) -> String {
    jiff::Timestamp::from_second(seconds).map_or_else(|_| seconds.to_string(), |t| t.to_string())
}

/// A commit's time, as a revision would name it.
pub fn system_time(time: SystemTime) -> String {
    Time::from(time).to_string()
}

/// A stored value in Rust's notation, with long byte strings cut short.
pub fn value(value: &Value) -> String {
    match value {
        Value::Bytes(bytes) if bytes.len() > 48 => {
            format!("{} ({})", preview(bytes), count(bytes.len() as u64, "byte"))
        }
        _ => value.to_string(),
    }
}

/// Like [`value`], but text goes without quotes, for places where it stands alone.
pub fn bare_value(value: &Value) -> String {
    value.as_str().filter(|text| *text != "null").map_or_else(|| self::value(value), str::to_owned)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn control_characters_are_spelled_out() {
        let text = "a\x1b[2J\n\u{9b}é\u{202e}";
        assert_eq!(safe(text).to_string(), r"a\u{1b}[2J\n\u{9b}é\u{202e}");
        let json = safe_json(&serde_json::to_string(text).unwrap()).to_string();
        assert!(!json.chars().any(is_unsafe));
        assert_eq!(serde_json::from_str::<String>(&json).unwrap(), text);
    }

    #[test]
    fn previews_end_between_characters() {
        assert_eq!(
            preview(format!("a{}", "é".repeat(30)).as_bytes()),
            format!("\"a{}\"…", "é".repeat(23))
        );
        assert_eq!(preview(&[0, 255]), "0x00ff");
    }
}
