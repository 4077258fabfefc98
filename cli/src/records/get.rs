//! `pipbag get`.

use std::io::Write;

use anyhow::Result;
use pipbag::query::parse_key;
use pipbag::value::Value;
use pipbag_json::records::Record;

use crate::failure::Failure;
use crate::output::{Output, examples, text};
use crate::session::{At, Session};

/// Print the records with these keys
#[derive(Debug, clap::Args)]
#[command(after_help = examples(&[
    "pipbag get books 0441013597",
    "pipbag get books 0441013597 --at main~1",
    r#"pipbag get loans '["east", 2]'"#,
]))]
pub struct Get {
    /// The table
    table: String,

    /// The keys. One of several fields is a JSON array
    #[arg(required = true, value_name = "KEY", allow_negative_numbers = true)]
    keys: Vec<String>,

    #[command(flatten)]
    at: At,
}

impl Get {
    pub fn run(self, session: &Session, out: &mut Output) -> Result<()> {
        let table = self.at.view(&session.open()?)?.table(&self.table)?;
        let (mut missing, mut is_first) = (Vec::new(), true);
        for word in &self.keys {
            let key = parse_key(table.schema(), word)?;
            let Some(row) = table.get(&key)? else {
                missing.push(key);
                continue;
            };
            if out.is_json() {
                out.json(&Record::of(&row)?)?;
                continue;
            }
            if !std::mem::take(&mut is_first) {
                writeln!(out)?;
            }
            match &row.value()? {
                Value::Struct(fields) => {
                    let pairs = fields.iter().map(|(name, value)| (name, text::bare_value(value)));
                    out.pairs(&pairs.collect::<Vec<_>>())?;
                }
                other => writeln!(out, "{}", text::safe(other))?,
            }
        }
        if missing.is_empty() { Ok(()) } else { Err(no_such_keys(&self.table, &missing).into()) }
    }
}

pub(super) fn no_such_keys(table: &str, keys: &[Value]) -> Failure {
    let keys: Vec<_> = keys.iter().map(Value::to_string).collect();
    Failure::new(format!("table {table:?} has no record with the key {}", keys.join(" or ")))
        .hint(format!("list its records with `pipbag query {table}`"))
}
