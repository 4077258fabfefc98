//! Remarks to the user, on standard error.

use std::fmt::Display;
use std::io::Write;

use anstyle::{AnsiColor, Style};

use super::progress;
use super::text::safe;

/// Something is wrong, but the command goes on.
pub fn warning(text: impl Display) {
    print(AnsiColor::Yellow, "warning", &text);
}

/// Why the command stopped.
pub fn error(text: impl Display) {
    print(AnsiColor::Red, "error", &text);
}

/// What to try next.
pub fn hint(text: impl Display) {
    print(AnsiColor::Cyan, "hint", &text);
}

/// A fact that is no part of the result, such as that there is none.
pub fn note(text: impl Display) {
    print(AnsiColor::Cyan, "note", &text);
}

fn print(colour: AnsiColor, label: &str, text: &dyn Display) {
    let style: Style = colour.on_default().bold();
    let mut message = format!("{style}{label}:{style:#}");
    // Later lines are indented, so that none can pass for a message of its own.
    for (number, line) in text.to_string().lines().enumerate() {
        message += &format!("{}{}\n", if number == 0 { " " } else { "  " }, safe(line));
    }
    // There is nowhere left to report a failure of standard error.
    progress::suspend(|| _ = anstream::stderr().write_all(message.as_bytes()));
}
