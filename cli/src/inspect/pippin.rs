//! One Pippin snapshot or log.

use std::io::{BufRead, Write};

use anyhow::Result;
use pipbag::pippin::{Block, Change, ChangeKind, Commit, Header, LogReader, Meta, Snapshot, Sum};
use pipbag_json::files::pippin as json;

use crate::output::style::{self, paint};
use crate::output::{Cell, Column, Output, message, text};

pub fn print_snapshot(file: impl BufRead, out: &mut Output) -> Result<()> {
    let (header, snapshot) = Snapshot::read_file(file)?;
    if !snapshot.has_true_sum(header.partition) {
        message::warning("the elements do not give the state sum; the snapshot is stale");
    }
    print_header(&header, out)?;
    if out.is_json() {
        return Ok(out.json(&json::State::from(&snapshot))?);
    }
    let Snapshot { meta, parents, elements, state } = snapshot;
    print_state(state, &parents, &meta, out)?;
    let columns = [Column::right("element"), Column::right("length"), Column::left("data")];
    let mut table = out.table(columns);
    for element in &elements {
        let (id, data) = (Cell::styled(style::ID, element.id), &element.data);
        table.row([id, data.len().into(), text::preview(data).into()])?;
    }
    Ok(table.finish()?)
}

pub fn print_log(file: impl BufRead, out: &mut Output) -> Result<()> {
    let log = LogReader::new(file)?;
    print_header(log.header(), out)?;
    for commit in log {
        if out.is_json() {
            out.json(&json::State::from(&commit?))?;
            continue;
        }
        let Commit { meta, parents, changes, state } = commit?;
        print_state(state, &parents, &meta, out)?;
        for Change { kind, id, data, .. } in &changes {
            let (style, line) = match kind {
                ChangeKind::Insert => (style::ADDED, format!("+ {id}  {}", text::preview(data))),
                ChangeKind::Replace => (style::CHANGED, format!("~ {id}  {}", text::preview(data))),
                ChangeKind::Delete => (style::REMOVED, format!("- {id}")),
            };
            writeln!(out, "{}", paint(style, line))?;
        }
    }
    Ok(())
}

fn print_header(header: &Header, out: &mut Output) -> Result<()> {
    if out.is_json() {
        return Ok(out.json(&json::Header::from(header))?);
    }
    let mut pairs = vec![("name", header.name().into()), ("version", header.version().to_string())];
    pairs.extend(header.partition.map(|id| ("partition", id.to_string())));
    pairs.extend(header.blocks.iter().filter_map(|block| match block {
        Block::Remark(remark) => Some(("remark", remark.clone())),
        Block::User(data) => Some(("user", text::preview(data))),
        Block::Inessential(data) => Some(("inessential", text::preview(data))),
        _ => None,
    }));
    Ok(out.pairs(&pairs)?)
}

fn print_state(sum: Sum, parents: &[Sum], meta: &Meta, out: &mut Output) -> Result<()> {
    let mut pairs = vec![("state", sum.to_string())];
    pairs.extend(parents.iter().map(|parent| ("parent", parent.to_string())));
    pairs.extend([("number", meta.number.to_string()), ("time", text::time(meta.time))]);
    pairs.extend((meta.flags != 0).then(|| ("flags", format!("{:#06x}", meta.flags))));
    let extension = Some(&meta.extension).filter(|data| !data.is_empty());
    pairs.extend(extension.map(|data| ("extension", text::preview(data))));
    pairs.extend(meta.text.clone().map(|message| ("text", message)));
    writeln!(out)?;
    Ok(out.pairs(&pairs)?)
}
