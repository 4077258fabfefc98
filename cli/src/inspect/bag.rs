//! The atoms of a `.bag` file, or the value that they make up.

use std::io::{Read, Seek, Write};

use anyhow::Result;
use pipbag::bag::{AtomRef, CellRef, LazyReader, Ref};
use pipbag_json::files::{Atom, BagValue};

use crate::output::{Cell, Column, Output, style, text};

/// The most references of one cell that a table shows.
const MAX_REFS: usize = 16;

pub fn print(file: impl Read + Seek, out: &mut Output) -> Result<()> {
    let mut atoms = LazyReader::new(file)?;
    let root = atoms.root()?;
    if out.is_json() {
        for index in 0..=root {
            let offset = atoms.offset(index)?;
            out.json(&Atom::new(index, offset, atoms.atom(index)?))?;
        }
        return Ok(());
    }
    let mut table = out.table([
        Column::right("atom"),
        Column::right("offset"),
        Column::left("kind"),
        Column::right("length"),
        Column::left("contents").may_cut(),
    ]);
    for index in 0..=root {
        let offset = atoms.offset(index)?;
        let (kind, len, contents) = match atoms.atom(index)? {
            AtomRef::Blob(bytes) => ("blob", bytes.len(), text::preview(bytes)),
            AtomRef::Cell(cell) => ("cell", cell.len(), refs_text(cell)),
        };
        let kind = if index == root { format!("root {kind}") } else { kind.to_owned() };
        let index = Cell::styled(style::ID, index);
        table.row([index, offset.into(), kind.into(), len.into(), contents.into()])?;
    }
    Ok(table.finish()?)
}

pub fn print_value(mut file: impl Read, out: &mut Output) -> Result<()> {
    let mut bytes = Vec::new();
    file.read_to_end(&mut bytes)?;
    let (schema, value) = pipbag::bag::from_slice_untyped(&bytes)?;
    if out.is_json() {
        return Ok(out.json(&BagValue::new(schema.to_string(), &value))?);
    }
    for definition in schema.to_string().lines() {
        writeln!(out, "{}", style::paint(style::FAINT, definition))?;
    }
    Ok(writeln!(out, "{}", text::safe(value))?)
}

fn refs_text(cell: CellRef<'_>) -> String {
    let shown = cell.iter().take(MAX_REFS).map(|reference| match reference {
        Ref::Strong(index) => index.to_string(),
        Ref::Weak(index) => format!("weak {index}"),
        Ref::Empty => "empty".to_owned(),
    });
    let rest = (cell.len() > MAX_REFS).then(|| "…".to_owned());
    format!("[{}]", shown.chain(rest).collect::<Vec<_>>().join(", "))
}
