//! Aligned columns, for any number of rows.

use std::fmt::Display;
use std::io::{self, Write};
use std::mem;

use anstyle::Style;
use unicode_width::UnicodeWidthChar;

use super::style::{self, paint};
use super::text::{safe, width};

/// How many rows are aligned together. Columns may grow from one batch to the next.
const BATCH: usize = 1000;
const GAP: usize = 2;
/// One huge cell should not push the rest of every other row out of sight.
const MAX_WIDTH: usize = 120;
const MIN_CUT_WIDTH: usize = 12;

/// A heading and how to lay out what is under it.
#[derive(Debug)]
pub struct Column {
    heading: String,
    is_right: bool,
    may_cut: bool,
    width: usize,
}

impl Column {
    /// A column of text.
    pub fn left(heading: impl Display) -> Self {
        Self { heading: heading.to_string(), is_right: false, may_cut: false, width: 0 }
    }

    /// A column of numbers.
    pub fn right(heading: impl Display) -> Self {
        Self { is_right: true, ..Self::left(heading) }
    }

    /// Lets cells be cut short to fit a terminal. A pipe always gets them whole.
    pub fn may_cut(self) -> Self {
        Self { may_cut: true, ..self }
    }
}

/// Text made [`safe`], with its colour. Anything that displays converts to a plain one.
#[derive(Debug)]
pub struct Cell {
    text: String,
    style: Style,
}

impl Cell {
    pub fn styled(style: Style, text: impl Display) -> Self {
        Self { text: safe(text).to_string(), style }
    }

    fn cut(&mut self, limit: usize) {
        if width(&self.text) > limit {
            let mut used = 0;
            let overflows = |c: char| {
                used += c.width().unwrap_or(0);
                used >= limit
            };
            self.text.truncate(self.text.find(overflows).unwrap_or(self.text.len()));
            self.text.push('…');
        }
    }
}

impl<T: Display> From<T> for Cell {
    fn from(text: T) -> Self {
        Self::styled(style::PLAIN, text)
    }
}

/// A table being printed. Call [`finish`](Self::finish) after the last row.
pub struct Table<'a> {
    out: &'a mut dyn Write,
    columns: Vec<Column>,
    screen_width: Option<usize>,
    pending: Vec<Vec<Cell>>,
    has_heading: bool,
}

impl<'a> Table<'a> {
    pub(super) fn new(out: &'a mut dyn Write, columns: Vec<Column>, width: Option<usize>) -> Self {
        Self { out, columns, screen_width: width, pending: Vec::new(), has_heading: false }
    }

    /// Adds a row, with a cell for each column.
    pub fn row(&mut self, cells: impl IntoIterator<Item = Cell>) -> io::Result<()> {
        if !mem::replace(&mut self.has_heading, true) {
            let heading = |column: &Column| Cell::styled(style::HEADING, &column.heading);
            self.pending.push(self.columns.iter().map(heading).collect());
        }
        self.pending.push(cells.into_iter().collect());
        if self.pending.len() < BATCH { Ok(()) } else { self.print_pending() }
    }

    /// Prints the rows that are still held back.
    pub fn finish(mut self) -> io::Result<()> {
        self.print_pending()
    }

    fn print_pending(&mut self) -> io::Result<()> {
        for (column, cell) in self.pending.iter().flat_map(|row| row.iter().enumerate()) {
            let column = &mut self.columns[column];
            column.width = column.width.max(width(&cell.text).min(MAX_WIDTH));
        }
        self.fit_screen();
        mem::take(&mut self.pending).into_iter().try_for_each(|row| self.print_row(row))
    }

    /// Narrows the widest of the columns that allow it until the table fits.
    fn fit_screen(&mut self) {
        let Some(screen) = self.screen_width else { return };
        let total: usize = self.columns.iter().map(|column| column.width + GAP).sum();
        for _ in screen + GAP..total {
            let cuttable = self.columns.iter_mut().filter(|c| c.may_cut && c.width > MIN_CUT_WIDTH);
            let Some(widest) = cuttable.max_by_key(|column| column.width) else { return };
            widest.width -= 1;
        }
    }

    fn print_row(&mut self, row: Vec<Cell>) -> io::Result<()> {
        // Spaces are owed until text follows them, so no line ends in any.
        let mut owed = 0;
        for (column, mut cell) in self.columns.iter().zip(row) {
            if column.may_cut && self.screen_width.is_some() {
                cell.cut(column.width);
            }
            let slack = column.width.saturating_sub(width(&cell.text));
            let (before, after) = if column.is_right { (slack, 0) } else { (0, slack) };
            owed += before;
            if !cell.text.is_empty() {
                let spaces = " ".repeat(mem::take(&mut owed));
                write!(self.out, "{spaces}{}", paint(cell.style, &cell.text))?;
            }
            owed += after + GAP;
        }
        writeln!(self.out)
    }
}

impl Drop for Table<'_> {
    /// Shows the rows that came before an error.
    fn drop(&mut self) {
        _ = self.print_pending();
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn print(screen_width: Option<usize>) -> String {
        let mut bytes = Vec::new();
        let columns = vec![Column::left("title").may_cut(), Column::right("year")];
        let mut table = Table::new(&mut bytes, columns, screen_width);
        table.row(["銀河鉄道の夜と星めぐり".into(), 1934.into()]).unwrap();
        table.row(["Dune".into(), 65.into()]).unwrap();
        table.row(["a\tb".into(), "".into()]).unwrap();
        table.finish().unwrap();
        anstream::adapter::strip_str(str::from_utf8(&bytes).unwrap()).to_string()
    }

    #[test]
    fn columns_align_by_width_on_screen() {
        let lines = [
            "title                   year",
            "銀河鉄道の夜と星めぐり  1934",
            "Dune                      65",
            r"a\tb",
        ];
        assert_eq!(print(None).lines().collect::<Vec<_>>(), lines);
    }

    #[test]
    fn a_narrow_terminal_cuts_cells_short() {
        let lines =
            ["title           year", "銀河鉄道の夜…   1934", "Dune              65", r"a\tb"];
        assert_eq!(print(Some(20)).lines().collect::<Vec<_>>(), lines);
    }
}
