//! Colours, named for what they mean.

use std::fmt::{self, Display};
use std::io;
use std::sync::LazyLock;

use anstream::{AutoStream, ColorChoice};
use anstyle::{AnsiColor, Style};
use clap::builder::Styles;

use super::text::safe;

pub const PLAIN: Style = Style::new();
pub const HEADING: Style = Style::new().bold();
pub const FAINT: Style = Style::new().dimmed();
/// Commit sums, node ids and the like.
pub const ID: Style = AnsiColor::Yellow.on_default();
/// Names of branches, tables and dumps.
pub const NAME: Style = AnsiColor::Cyan.on_default();
pub const ADDED: Style = AnsiColor::Green.on_default();
pub const REMOVED: Style = AnsiColor::Red.on_default();
pub const CHANGED: Style = AnsiColor::Yellow.on_default();

pub const HELP: Styles = Styles::styled()
    .header(AnsiColor::Green.on_default().bold())
    .usage(AnsiColor::Green.on_default().bold())
    .literal(NAME.bold())
    .placeholder(NAME);

/// Whether standard output takes colour, by `NO_COLOR`, `CLICOLOR_FORCE` and where it leads.
pub(super) fn is_enabled() -> bool {
    static CHOICE: LazyLock<ColorChoice> = LazyLock::new(|| AutoStream::choice(&io::stdout()));
    *CHOICE != ColorChoice::Never
}

/// Text for standard output: made [`safe`], and coloured if colour is on.
pub fn paint(style: Style, text: impl Display) -> impl Display {
    let style = if is_enabled() { style } else { PLAIN };
    fmt::from_fn(move |f| write!(f, "{style}{}{style:#}", safe(&text)))
}
