//! `pipbag graph list`.

use anyhow::Result;
use pipbag::graphs::Archive;
use pipbag::graphs::analysis::Address;
use pipbag_json::graphs::Dump;

use super::rows;
use crate::failure::Failure;
use crate::output::{Cell, Column, Output, examples, message, style, text};
use crate::session::{At, Session};

/// List the graphs of one dump or of all, or the dumps themselves
#[derive(Debug, clap::Args)]
#[command(after_help = examples(&[
    "pipbag graph list --dumps",
    "pipbag graph list fib.bgv",
    "pipbag --json graph list --at main~1",
]))]
pub struct List {
    /// The dump
    dump: Option<String>,

    /// List dumps instead of graphs
    #[arg(long, conflicts_with = "dump")]
    dumps: bool,

    #[command(flatten)]
    at: At,
}

impl List {
    pub fn run(self, session: &Session, out: &mut Output) -> Result<()> {
        let archive = super::open(session, &self.at)?;
        match &self.dump {
            Some(name) => {
                let Address { dump, index, .. } = Address::resolve(&archive, name)?;
                if index.is_some() {
                    Err(Failure::usage(format!("`{name}` is not a whole dump"))
                        .hint("`pipbag graph show` describes a graph or a node"))?;
                }
                if rows::print_graphs(archive.graphs(&dump), out)? == 0 {
                    message::note("this dump holds no graphs; `pipbag graph show` prints its data");
                }
                rows::warn_if_damaged(&dump);
            }
            None if archive.dumps()?.next().is_none() => {
                message::note("there are no dumps; add some with `pipbag graph import`");
            }
            None if self.dumps => print_dumps(&archive, out)?,
            None => _ = rows::print_graphs(archive.list()?, out)?,
        }
        Ok(())
    }
}

fn print_dumps(archive: &Archive, out: &mut Output) -> Result<()> {
    if out.is_json() {
        return archive.dumps()?.try_for_each(|dump| Ok(out.json(&Dump::from(&dump?))?));
    }
    let numbers = ["version", "graphs", "nodes", "size"].map(Column::right);
    let mut table =
        out.table([Column::left("dump")].into_iter().chain(numbers).chain([Column::left("")]));
    for dump in archive.dumps()? {
        let dump = dump?;
        table.row([
            rows::address(&dump.name),
            (&dump.version).into(),
            dump.graphs.into(),
            dump.nodes.into(),
            text::size(dump.file_bytes).into(),
            Cell::styled(style::CHANGED, if dump.damage.is_some() { "cut short" } else { "" }),
        ])?;
    }
    Ok(table.finish()?)
}
