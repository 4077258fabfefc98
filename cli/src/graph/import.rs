//! `pipbag graph import`.

use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use anyhow::Result;
use pipbag::graphs::{self, Dump, Report};
use pipbag_json::graphs::Imported;

use crate::failure::Failure;
use crate::output::text::{count, size};
use crate::output::{Output, examples, message, progress};
use crate::session::Session;

/// How many replaced dumps are named before the rest are only counted.
const MAX_NAMED: usize = 5;

/// Import dumps as one commit
///
/// Dumps may be gzipped. Folders are searched recursively, and their other files are skipped. A
/// dump that the store already holds is skipped too, and one that was cut short keeps its complete
/// graphs. A file that cannot be imported makes the exit code 1, but the others are committed.
#[derive(Debug, clap::Args)]
#[command(after_help = examples(&[
    "pipbag graph import graal_dumps",
    "pipbag graph import --replace -m 'GraalVM 24' dumps-24",
    "pipbag graph import --branch experiment --prefix run-2 graal_dumps",
    "cat fib.bgv | pipbag graph import --name fib.bgv -",
]))]
pub struct Import {
    /// Files and folders, or - for standard input
    #[arg(required = true, value_name = "PATH")]
    paths: Vec<PathBuf>,

    /// The commit's message
    #[arg(short, long)]
    message: Option<String>,

    /// File the dumps under this folder name
    #[arg(long, value_name = "NAME")]
    prefix: Option<String>,

    /// Make the commit hold exactly these dumps; earlier commits keep theirs
    #[arg(long)]
    replace: bool,

    /// Commit nothing if any file is damaged or unreadable
    #[arg(long)]
    strict: bool,

    /// The name of the dump on standard input [default: stdin.bgv]
    #[arg(long)]
    name: Option<String>,
}

impl Import {
    pub fn run(self, session: &Session, out: &mut Output) -> Result<()> {
        let expects_replacing = self.replace;
        let missing = self.only_missing_paths();
        let import = self.configure()?;
        // A mistyped path should not leave an empty store or a new branch behind.
        if let Some(path) = missing {
            Err(Failure::new(format!("there is no file or folder {}", path.display())))?;
        }
        let store = session.create()?;
        let report = {
            let spinner = progress::spinner("Importing");
            let bar = OnceLock::new();
            let on_progress = |now: graphs::Progress| match now.total_bytes {
                Some(total) => {
                    let bar = bar.get_or_init(|| {
                        spinner.finish_and_clear();
                        progress::bytes("Importing", total)
                    });
                    bar.set_position(now.bytes);
                    bar.set_message(format!("{}/{} files", now.files, now.total_files));
                }
                None => spinner.set_message(size(now.bytes)),
            };
            import.on_progress(on_progress).run(&store)?
        };
        if !expects_replacing {
            mention_replaced(&report.updated);
        }
        let printed = print(&report, out);
        match report.problems.iter().filter(|problem| !problem.is_warning()).count() {
            0 => printed,
            failed => {
                Err(Failure::new(format!("{} could not be imported", count(failed as u64, "file")))
                    .into())
            }
        }
    }

    /// The first path, if none of them exists.
    fn only_missing_paths(&self) -> Option<PathBuf> {
        let is_missing = |path: &PathBuf| path != "-" && matches!(path.try_exists(), Ok(false));
        self.paths.first().filter(|_| self.paths.iter().all(is_missing)).cloned()
    }

    fn configure<'a>(self) -> Result<graphs::Import<'a>> {
        let (dashes, paths): (Vec<_>, _) =
            self.paths.into_iter().partition(|p| p == Path::new("-"));
        let mut import =
            graphs::Import::new().paths(paths).replace(self.replace).strict(self.strict);
        match (dashes.len(), self.name) {
            (0, None) => {}
            (0, Some(_)) => Err(Failure::usage("--name names the dump on standard input")
                .hint("give - as a path, or file other dumps under a name with --prefix"))?,
            (1, _) if io::stdin().is_terminal() => {
                Err(Failure::usage("standard input is a terminal").hint("pipe a dump into it"))?;
            }
            (1, name) => import = import.reader(name.unwrap_or("stdin.bgv".into()), io::stdin()),
            _ => Err(Failure::usage("standard input can be read only once"))?,
        }
        if let Some(prefix) = self.prefix {
            import = import.prefix(prefix);
        }
        Ok(match self.message {
            Some(message) => import.message(message),
            None => import,
        })
    }
}

fn mention_replaced(dumps: &[Dump]) {
    for dump in dumps.iter().take(MAX_NAMED) {
        message::note(format_args!("{} replaces an earlier dump of that name", dump.name));
    }
    if dumps.len() > MAX_NAMED {
        message::note(format_args!(
            "{} in all replace earlier ones",
            count(dumps.len() as u64, "dump")
        ));
    }
}

fn print(report: &Report, out: &mut Output) -> Result<()> {
    for problem in &report.problems {
        if problem.is_warning() { message::warning(problem) } else { message::error(problem) }
    }

    let object = Imported::from(report);
    let mut sentence = match report.commit {
        None => "Nothing to commit".to_owned(),
        Some(commit) => {
            let dumps = count((report.added.len() + report.updated.len()) as u64, "dump");
            let (graphs, nodes) = (count(object.graphs, "graph"), count(object.nodes, "node"));
            format!("Imported {dumps} ({graphs}, {nodes}) as {commit:.12}")
        }
    };
    for (number, noun, fate) in [
        (report.unchanged.len(), "dump", "unchanged"),
        (report.removed.len(), "dump", "removed"),
        (report.skipped, "other file", "skipped"),
    ] {
        if number > 0 {
            sentence += &format!("; {} {fate}", count(number as u64, noun));
        }
    }
    Ok(out.outcome(&object, &sentence)?)
}
