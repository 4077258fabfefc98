//! The options that settle conflicts, and the report of those that remain.

use std::io::Write;

use anyhow::Result;
use pipbag::{Conflict, Resolver, Row};
use pipbag_json::history as json;

use crate::failure::Failure;
use crate::output::style::{self, paint};
use crate::output::{Output, text};

#[derive(Debug, clap::Args)]
pub struct Preference {
    /// Settle each conflict in favour of the current branch
    #[arg(long, conflicts_with = "theirs")]
    ours: bool,

    /// Settle each conflict in favour of the other side
    #[arg(long)]
    theirs: bool,
}

impl Preference {
    pub fn resolver(&self) -> Resolver<'static> {
        match (self.ours, self.theirs) {
            (true, _) => Resolver::ours(),
            (_, true) => Resolver::theirs(),
            _ => Resolver::new(),
        }
    }
}

/// Prints the conflicts, if that is what the error is, and gives the error to end with.
pub fn report(error: pipbag::Error, out: &mut Output) -> anyhow::Error {
    let pipbag::Error::Conflicts(conflicts) = error else { return error.into() };
    match conflicts.iter().try_for_each(|conflict| print(conflict, out)) {
        Err(error) if !out.is_closed() => error,
        _ => {
            let count = text::count(conflicts.len() as u64, "conflict");
            let hint =
                "add --ours or --theirs to pick a side, or edit the records until they agree";
            Failure::new(format!("{count}; nothing was changed")).hint(hint).into()
        }
    }
}

fn print(conflict: &Conflict, out: &mut Output) -> Result<()> {
    if out.is_json() {
        return Ok(out.json(&json::Conflict::of(conflict)?)?);
    }
    let Conflict { table, key, kind, base, ours, theirs, .. } = conflict;
    let value = |row: &Option<Row>| row.as_ref().map(Row::value).transpose();
    let sides = [("base", value(base)?), ("ours", value(ours)?), ("theirs", value(theirs)?)];
    writeln!(out, "{}", paint(style::HEADING, format_args!("conflict {table} {key}: {kind}")))?;
    for ((side, record), style) in sides.iter().zip([style::FAINT, style::NAME, style::CHANGED]) {
        let record = record.as_ref().map_or_else(|| "(no record)".to_owned(), text::value);
        writeln!(out, "  {}", paint(style, format_args!("{side:6}  {record}")))?;
    }
    Ok(())
}
