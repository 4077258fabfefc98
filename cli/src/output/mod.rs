//! All that reaches the terminal: results on standard output, the rest on standard error.

pub mod message;
pub mod progress;
pub mod style;
mod table;
pub mod text;

use std::io::{self, BufWriter, ErrorKind, IsTerminal, Write};

use anstream::AutoStream;
use clap::builder::StyledStr;
use serde::Serialize;

pub use table::{Cell, Column, Table};

/// Standard output. Bytes pass through unchanged, so wrap users' text in [`text::safe`].
pub struct Output {
    sink: Box<dyn Write + Send>,
    json: bool,
    is_closed: bool,
}

impl Output {
    pub fn new(json: bool) -> Self {
        let stdout = io::stdout();
        let sink: Box<dyn Write + Send> = match stdout.is_terminal() {
            false => Box::new(BufWriter::with_capacity(1 << 16, stdout)),
            // Old Windows consoles need escape codes translated.
            true if style::is_enabled() => Box::new(AutoStream::always(stdout)),
            true => Box::new(stdout),
        };
        Self { sink, json, is_closed: false }
    }

    /// Whether the user asked for `--json`.
    pub fn is_json(&self) -> bool {
        self.json
    }

    /// Whether a write has failed because nobody reads the pipe any more.
    pub fn is_closed(&self) -> bool {
        self.is_closed
    }

    /// Prints a value as one line of JSON.
    pub fn json(&mut self, value: &impl Serialize) -> io::Result<()> {
        writeln!(self, "{}", text::safe_json(&serde_json::to_string(value)?))
    }

    /// Prints the outcome of a command: the object under `--json`, and otherwise the sentence.
    pub fn outcome(&mut self, object: &impl Serialize, sentence: &str) -> io::Result<()> {
        if self.json { self.json(object) } else { writeln!(self, "{}", text::safe(sentence)) }
    }

    /// Starts an aligned table. One without rows prints nothing.
    pub fn table(&mut self, columns: impl IntoIterator<Item = Column>) -> Table<'_> {
        let width = terminal_size::terminal_size_of(io::stdout()).map(|(width, _)| width.0.into());
        Table::new(self, columns.into_iter().collect(), width)
    }

    /// Prints names and their values, a pair a line, with the values aligned.
    pub fn pairs<N: AsRef<str>>(&mut self, pairs: &[(N, String)]) -> io::Result<()> {
        let names = pairs.iter().map(|(name, _)| text::safe(name.as_ref()).to_string());
        let names: Vec<_> = names.collect();
        let widest = names.iter().map(|name| text::width(name)).max().unwrap_or(0);
        names.iter().zip(pairs).try_for_each(|(name, (_, value))| {
            let gap = if value.is_empty() { 0 } else { widest - text::width(name) + 2 };
            writeln!(self, "{}{:gap$}{}", style::paint(style::HEADING, name), "", text::safe(value))
        })
    }

    fn watch<T>(&mut self, result: io::Result<T>) -> io::Result<T> {
        self.is_closed |= result.as_ref().is_err_and(|error| error.kind() == ErrorKind::BrokenPipe);
        result
    }
}

impl Write for Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let result = self.sink.write(bytes);
        self.watch(result)
    }

    fn flush(&mut self) -> io::Result<()> {
        let result = self.sink.flush();
        self.watch(result)
    }
}

/// The section of a command's help that shows it in use.
pub fn examples(lines: &[&str]) -> StyledStr {
    let heading = style::HELP.get_header().to_owned();
    format!("{heading}Examples:{heading:#}\n  {}", lines.join("\n  ")).into()
}
