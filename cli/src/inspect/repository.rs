//! A folder of Pippin snapshots and logs.

use std::io::Write;
use std::path::Path;

use anyhow::Result;
use pipbag::pippin::SumRule;
use pipbag_json::files::pippin as json;

use super::packed::PlainFolder;
use crate::output::{Cell, Column, Output, message, style, text};

pub fn print(folder: &Path, out: &mut Output) -> Result<()> {
    let repository = &PlainFolder::open(folder)?.repository;
    repository.warnings().iter().for_each(message::warning);
    if out.is_json() {
        return Ok(out.json(&json::Repository::from(repository))?);
    }
    let mut pairs = vec![("name", repository.name().to_owned())];
    pairs.push(("files", repository.files().len().to_string()));
    pairs.extend(repository.tips().iter().map(|tip| ("tip", tip.to_string())));
    out.pairs(&pairs)?;
    writeln!(out)?;

    let mut table = out.table([
        Column::left("state"),
        Column::left("parents"),
        Column::left("time"),
        Column::right("elements"),
        Column::left("text").may_cut(),
    ]);
    for state in repository.history() {
        let parents: Vec<_> = state.parents.iter().map(|sum| format!("{sum:.12}")).collect();
        table.row([
            Cell::styled(style::ID, format_args!("{:.12}", state.sum)),
            parents.join(" ").into(),
            text::time(state.meta.time).into(),
            state.element_count.into(),
            state.meta.text.as_deref().unwrap_or_default().into(),
        ])?;
    }
    table.finish()?;
    let stale = repository.history().iter().filter(|state| state.rule == SumRule::Stale).count();
    if stale > 0 {
        let states = text::count(stale as u64, "state");
        message::note(format_args!("the original Pippin's REPL bug left a stale sum on {states}"));
    }
    Ok(())
}
