//! `pipbag cat`.

use std::fs::{self, File};
use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use pipbag::query::parse_key;
use pipbag::value::Value;
use pipbag::{Blob, BlobReader};
use pipbag_json::files;

use super::get::no_such_keys;
use crate::failure::Failure;
use crate::output::{Output, examples, progress, text};
use crate::session::{At, Session};

/// Write out the content of a blob
#[derive(Debug, clap::Args)]
#[command(after_help = examples(&[
    "pipbag cat photos tabby image -o tabby.jpg",
    "pipbag cat mails 17 attachments.0 --at v1 | less",
]))]
pub struct Cat {
    /// The table
    table: String,

    /// The record's key. One of several fields is a JSON array
    #[arg(allow_negative_numbers = true)]
    key: String,

    /// The field that holds the blob. Dots lead into structs, lists and maps
    field: String,

    /// The file to write [default: standard output]
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,

    #[command(flatten)]
    at: At,
}

impl Cat {
    pub fn run(self, session: &Session, out: &mut Output) -> Result<()> {
        if self.output.is_none() && (out.is_json() || io::stdout().is_terminal()) {
            let failure = Failure::usage("a blob may hold any bytes, so it is not printed here");
            return Err(failure.hint("name a file with -o, or redirect it without --json").into());
        }
        let view = self.at.view(&session.open()?)?;
        let table = view.table(&self.table)?;
        let key = parse_key(table.schema(), &self.key)?;
        let record = table.get(&key)?.ok_or_else(|| no_such_keys(&self.table, &[key]))?.value()?;
        let blob = blob_at(&record, &self.field).ok_or_else(|| {
            Failure::new(format!("the record has no blob at {:?}", self.field))
                .hint("`pipbag get` shows its fields")
        })?;
        let mut content = view.open_blob(blob)?;
        let Some(path) = &self.output else { return Ok(io::copy(&mut content, out).map(drop)?) };
        let name = path.display().to_string();
        save(content, blob, path).with_context(|| format!("cannot write {name}"))?;
        let sentence = format!("Wrote {name} ({})", text::size(blob.len()));
        Ok(out.outcome(&files::File::new(&name, blob.len()), &sentence)?)
    }
}

/// Half a file could be taken for the whole, so it is removed.
fn save(content: BlobReader, blob: Blob, path: &Path) -> io::Result<u64> {
    let (mut file, bar) = (File::create(path)?, progress::bytes("Writing", blob.len()));
    io::copy(&mut bar.wrap_read(content), &mut file).inspect_err(|_| {
        if path.symlink_metadata().is_ok_and(|kind| kind.is_file()) {
            _ = fs::remove_file(path);
        }
    })
}

/// The steps of `path` are those through the record's JSON.
fn blob_at(record: &Value, path: &str) -> Option<Blob> {
    let (root, objects) = match record {
        Value::Graph(root, objects) => (&**root, &objects[..]),
        _ => (record, &[][..]),
    };
    let step_into = |value, step| match part(value, step)? {
        Value::Ref(position) => objects.get(*position),
        part => Some(part),
    };
    match path.split('.').try_fold(root, step_into)? {
        Value::Blob(blob) => Some(*blob),
        _ => None,
    }
}

fn part<'a>(value: &'a Value, step: &str) -> Option<&'a Value> {
    match value {
        Value::List(items) => items.get(step.parse::<usize>().ok()?),
        Value::Map(entries) => {
            entries.iter().find(|(key, _)| text::bare_value(key) == step).map(|(_, value)| value)
        }
        Value::Variant(name, fields) if **name == *step => fields.as_deref(),
        _ => value.get(step),
    }
}
