//! `pipbag graph export`.

use std::ops::RangeInclusive;
use std::path::PathBuf;

use anyhow::Result;
use clap::ValueEnum;
use pipbag::graphs::analysis::{self, Address, export_graphs_json, export_json};

use super::destination::Destination;
use super::rows;
use crate::failure::Failure;
use crate::output::{Output, examples};
use crate::session::{At, Session};

/// Write a dump, or some of its graphs, as BGV or JSON
///
/// BGV keeps the version of the imported file, so whatever opened that opens this. A file whose
/// name ends in .gz is gzipped.
#[derive(Debug, clap::Args)]
#[command(after_help = examples(&[
    "pipbag graph export fib.bgv -o copy.bgv",
    "pipbag graph export fib.bgv --graphs 0,5-7 -o some.bgv.gz",
    "pipbag graph export fib.bgv:last -o last.json",
]))]
pub struct Export {
    /// DUMP, or DUMP:INDEX for one graph
    address: String,

    /// The file, or - for standard output
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,

    /// The format [default: json for a .json file, and otherwise bgv]
    #[arg(short, long)]
    format: Option<Format>,

    /// Only these graphs, such as 0,5-7
    #[arg(long, value_name = "INDEXES", value_delimiter = ',', value_parser = parse_range)]
    graphs: Vec<RangeInclusive<u32>>,

    #[command(flatten)]
    at: At,
}

#[derive(Clone, Copy, Debug, PartialEq, ValueEnum)]
enum Format {
    Bgv,
    Json,
}

fn parse_range(text: &str) -> Result<RangeInclusive<u32>, &'static str> {
    let (first, last) = text.split_once('-').unwrap_or((text, text));
    match (first.parse(), last.parse()) {
        (Ok(first), Ok(last)) if first <= last => Ok(first..=last),
        _ => Err("expected an index such as 5, or a range such as 5-7"),
    }
}

impl Export {
    pub fn run(self, session: &Session, out: &mut Output) -> Result<()> {
        let destination = Destination::new(Some(&self.output));
        let is_json = match (self.format, destination.plain_name()) {
            (Some(format), _) => format == Format::Json,
            (None, Some(name)) if analysis::Format::of_path(name).is_some() => {
                Err(Failure::usage("an export is BGV or JSON, and not a picture")
                    .hint("`pipbag graph render` draws a graph"))?
            }
            (None, Some(name)) => name.extension().is_some_and(|e| e.eq_ignore_ascii_case("json")),
            (None, None) => out.is_json(),
        };
        if !is_json {
            destination.accept_binary()?;
        }
        let archive = super::open(session, &self.at)?;
        let Address { dump, index, nested, node, .. } = Address::resolve(&archive, &self.address)?;
        if node.is_some() || !nested.is_empty() {
            Err(Failure::usage("only a dump or its graphs can be exported").hint(
                "give DUMP or DUMP:INDEX; nested graphs come with the graph that holds them",
            ))?;
        }
        let mut ranges = self.graphs;
        ranges.extend(index.map(|index| index..=index));
        // A mistyped index must not cost the user the file that would be overwritten.
        ranges.iter().try_for_each(|range| archive.info(&dump, *range.end()).map(drop))?;
        let is_whole = ranges.is_empty();
        if is_whole {
            rows::warn_if_damaged(&dump);
        }
        let chosen = ranges.into_iter().flatten();
        destination.write(out, |file| {
            match (is_json, is_whole) {
                (false, true) => archive.export(&dump, file)?,
                (false, false) => archive.export_graphs(&dump, chosen, file)?,
                (true, true) => export_json(&archive, &dump, file)?,
                (true, false) => export_graphs_json(&archive, &dump, chosen, file)?,
            };
            Ok(())
        })
    }
}
