//! `pipbag tables`.

use std::io::Write;

use anyhow::Result;
use pipbag::Table;
use pipbag::schema::IndexDef;
use pipbag_json::records as json;

use crate::output::{Cell, Column, Output, examples, message, style, text};
use crate::session::{At, Session};

/// List the tables, or show the types and indexes of one
#[derive(Debug, clap::Args)]
#[command(after_help = examples(&["pipbag tables", "pipbag tables books --at v1"]))]
pub struct Tables {
    /// The table to describe
    table: Option<String>,

    #[command(flatten)]
    at: At,
}

impl Tables {
    pub fn run(self, session: &Session, out: &mut Output) -> Result<()> {
        let view = self.at.view(&session.open()?)?;
        match self.table.map(|name| view.table(&name)).transpose()? {
            Some(table) if out.is_json() => Ok(out.json(&json::Table::of(&table)?)?),
            Some(table) => describe(&table, out),
            None if out.is_json() => {
                view.tables()?.iter().try_for_each(|table| Ok(out.json(&json::Table::of(table)?)?))
            }
            None => list(&view.tables()?, out),
        }
    }
}

fn list(tables: &[Table], out: &mut Output) -> Result<()> {
    if tables.is_empty() {
        message::note("there are no tables; a program makes one by putting a record");
    }
    let mut list = out.table([
        Column::left("table"),
        Column::right("records"),
        Column::left("key"),
        Column::left("indexes"),
    ]);
    for table in tables {
        let indexes: Vec<_> = table.schema().indexes().iter().map(IndexDef::name).collect();
        list.row([
            Cell::styled(style::NAME, table.name()),
            table.len()?.into(),
            table.schema().key_fields().join(", ").into(),
            indexes.join(", ").into(),
        ])?;
    }
    Ok(list.finish()?)
}

fn describe(table: &Table, out: &mut Output) -> Result<()> {
    let schema = table.schema();
    let mut pairs = vec![
        ("table", table.name().to_owned()),
        ("records", table.len()?.to_string()),
        ("key", schema.key_fields().join(", ")),
    ];
    pairs.extend(schema.indexes().iter().map(|index| ("index", describe_index(index))));
    out.pairs(&pairs)?;
    writeln!(out)?;
    for definition in schema.to_string().lines() {
        writeln!(out, "{}", text::safe(definition))?;
    }
    Ok(())
}

fn describe_index(index: &IndexDef) -> String {
    let fields = index.fields().join(", ");
    let traits = [
        (fields != index.name(), &*format!("on {fields}")),
        (index.is_unique(), "unique"),
        (index.is_each(), "each item"),
        (index.is_case_insensitive(), "case-insensitive"),
    ]
    .iter()
    .filter_map(|&(applies, name)| applies.then_some(name))
    .collect::<Vec<_>>()
    .join("; ");
    if traits.is_empty() { index.name().to_owned() } else { format!("{} ({traits})", index.name()) }
}
