//! `pipbag put`.

use std::fs::File;
use std::io::{self, BufRead, BufReader, IsTerminal};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use pipbag::schema::Schema;
use pipbag::{Blob, Transaction};
use pipbag_json::records::Record;

use super::attachment::Attachment;
use super::commit::CommitArgs;
use crate::failure::Failure;
use crate::input::{Entries, Entry};
use crate::output::{Output, examples, message, progress, text};
use crate::session::Session;

/// Add or replace records from JSON, in one commit
///
/// The input is JSON Lines, as `pipbag --json query` prints, or a JSON array, in UTF-8 or UTF-16.
/// If any record does not fit the table, nothing is committed.
#[derive(Debug, clap::Args)]
#[command(after_help = examples(&[
    "pipbag put books new-books.jsonl -m 'Add the spring list'",
    r#"pipbag put books '{"isbn": "0679736646", "title": "Ubik", "author": "Dick", "year": 1969}'"#,
    "pipbag --json query books --at v1 | pipbag put books",
    "pipbag --json get photos tabby | pipbag put photos --attach image=tabby.jpg",
]))]
pub struct Put {
    /// The table, which a program has defined
    table: String,

    /// Files, `-` for standard input, or the JSON itself
    #[arg(value_name = "INPUT", default_value = "-")]
    inputs: Vec<PathBuf>,

    /// Store a file as the blob in a field of each record. Dots lead into structs, lists and maps
    #[arg(long, value_name = "FIELD=FILE")]
    attach: Vec<Attachment>,

    #[command(flatten)]
    commit: CommitArgs,
}

impl Put {
    pub fn run(self, session: &Session, out: &mut Output) -> Result<()> {
        let store = session.open_writable()?;
        let schema = store.read()?.table(&self.table)?.schema().clone();
        let mut tx = progress::during("Waiting for other writers", || store.write())?;
        let blobs = self.attach.iter().map(|it| it.store(&mut tx)).collect::<Result<Vec<_>>>()?;
        let mut count = 0;
        for input in &self.inputs {
            let name = match inline_json(input) {
                Some(_) => "the JSON argument".to_owned(),
                None if input == "-" => "standard input".to_owned(),
                None => input.display().to_string(),
            };
            count += self
                .put_all(input, &schema, &blobs, &mut tx)
                .context(name)
                .context("nothing was committed")?;
        }
        if count == 0 {
            message::warning("the input holds no records");
        }
        let summary = format!("Put {} into {}", text::count(count, "record"), self.table);
        self.commit.commit(tx, count, &summary, out)
    }

    fn put_all(
        &self,
        input: &Path,
        schema: &Schema,
        blobs: &[Blob],
        tx: &mut Transaction,
    ) -> Result<u64> {
        let (reader, _bar): (Box<dyn BufRead>, _) = match inline_json(input) {
            Some(json) => (Box::new(json.as_bytes()), None),
            None if input == "-" => {
                if io::stdin().is_terminal() {
                    message::note("reading JSON from the terminal; end it with Ctrl-D");
                }
                (Box::new(io::stdin().lock()), None)
            }
            None => {
                let file = File::open(input)?;
                let bar = progress::bytes("Reading", file.metadata()?.len());
                (Box::new(BufReader::new(bar.wrap_read(file))), Some(bar))
            }
        };
        let mut count = 0;
        for entry in Entries::new(reader)? {
            let Entry { line, mut object } = entry?;
            self.attach.iter().zip(blobs).try_for_each(|(it, &blob)| it.set(&mut object, blob))?;
            tx.put_untyped(&self.table, &Record::read(schema, &object)).map_err(|error| {
                let failure = Failure::new(format!("line {line}: {error}"));
                match error {
                    pipbag::Error::Schema(_) => {
                        failure.hint(format!("`pipbag tables {}` shows the fields", self.table))
                    }
                    _ => failure,
                }
            })?;
            count += 1;
        }
        Ok(count)
    }
}

fn inline_json(input: &Path) -> Option<&str> {
    input.to_str().filter(|text| text.trim_start().starts_with(['{', '[']) && !input.exists())
}
