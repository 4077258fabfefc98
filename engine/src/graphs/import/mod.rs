//! Putting dumps into a store.
//!
//! Workers turn inputs into parts, and the calling thread puts those into one transaction.

mod bases;
mod inputs;
mod landing;
mod progress;
mod queue;
mod sealed;
mod source;
mod unused;
mod worker;

use std::io::{self, Read};
use std::path::PathBuf;
use std::{fmt, sync::mpsc};

use inputs::{Given, Inputs};
use landing::Landing;
pub use landing::Report;
pub use progress::Progress;
use progress::{Meter, Observer};
use queue::Queue;
use rayon::iter::{ParallelBridge, ParallelIterator};
use worker::Worker;

use super::{Error, Result};
use crate::{Format, Store};

/// How many finished parts may wait for the transaction.
const WAITING_PARTS: usize = 32;

/// Imports dumps into a store's branch, as one commit.
///
/// ```no_run
/// use pipbag::{Store, graphs::Import};
///
/// let store = Store::open("graphs")?;
/// let report = Import::new().path("graal_dumps").prefix("nightly").run(&store)?;
/// for problem in &report.problems {
///     eprintln!("{problem}");
/// }
/// # Ok::<(), pipbag::graphs::Error>(())
/// ```
///
/// Inputs may be plain or gzipped, and of any size. An input that is damaged keeps its complete
/// graphs, and one that is no dump at all is left out; the [`Report`] lists both. A dump that the
/// branch already has, under the same name and with the same SHA-256, is skipped.
///
/// A dump that is like one that the branch has, or like an earlier input, is stored as its difference
/// from that, unless the store has [format 1](Format::V1).
///
/// The work is spread over as many threads as rayon's current pool has. If another writer commits
/// meanwhile, as can happen on an object store, the import lands on top without parsing again.
#[derive(Default)]
#[must_use = "an import does nothing until it is run"]
pub struct Import<'a> {
    given: Vec<Given<'a>>,
    prefix: String,
    message: Option<String>,
    replace: bool,
    strict: bool,
    observer: Option<Observer<'a>>,
}

impl<'a> Import<'a> {
    /// An import with no inputs yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a file, or every dump in and below a folder. In a folder, a dump is a file that is
    /// named `*.bgv` or `*.bgv.gz` or that starts like one.
    pub fn path(self, path: impl Into<PathBuf>) -> Self {
        self.paths([path])
    }

    /// Adds several files or folders.
    pub fn paths(mut self, paths: impl IntoIterator<Item: Into<PathBuf>>) -> Self {
        self.given.extend(paths.into_iter().map(|path| Given::Path(path.into())));
        self
    }

    /// Adds a stream, such as standard input, as the dump `name`.
    pub fn reader(mut self, name: impl Into<String>, reader: impl Read + Send + 'a) -> Self {
        self.given.push(Given::Reader(name.into(), Box::new(reader)));
        self
    }

    /// Names each dump `PREFIX/NAME`.
    pub fn prefix(self, prefix: impl Into<String>) -> Self {
        Self { prefix: prefix.into(), ..self }
    }

    /// Sets the commit's message, which otherwise says what changed.
    pub fn message(self, message: impl Into<String>) -> Self {
        Self { message: Some(message.into()), ..self }
    }

    /// Makes the commit hold exactly these dumps, by removing all others whatever their prefix.
    /// If no input turns out to be a dump, nothing is removed.
    pub fn replace(self, replace: bool) -> Self {
        Self { replace, ..self }
    }

    /// Makes any [`Problem`](super::Problem) fail the import, with nothing committed.
    pub fn strict(self, strict: bool) -> Self {
        Self { strict, ..self }
    }

    /// Calls `observer` as input is read: often, and from several threads.
    pub fn on_progress(self, observer: impl Fn(Progress) + Send + Sync + 'a) -> Self {
        Self { observer: Some(Box::new(observer)), ..self }
    }

    /// Reads the inputs and commits to the branch that `store` is a handle on.
    ///
    /// # Errors
    ///
    /// [`Error::NoDumps`] if no input could be a dump, and [`Error::Strict`] for a problem in a
    /// [strict](Self::strict) import. Otherwise a bad input is no error: see [`Report::problems`].
    pub fn run(self, store: &Store) -> Result<Report> {
        let Inputs { inputs, skipped, problems } = Inputs::gather(self.given, &self.prefix);
        if inputs.is_empty() && problems.is_empty() {
            return Err(Error::NoDumps);
        }
        let mut landing = Landing::new(store, self.strict, skipped)?;
        problems.into_iter().try_for_each(|problem| landing.note(problem))?;

        // The store may use the global pool, which must not be full of workers that wait for it.
        let pool = rayon::ThreadPoolBuilder::new().num_threads(rayon::current_num_threads());
        let pool = pool.build().map_err(|error| Error::Resources(io::Error::other(error)))?;
        let sizes: Vec<_> = inputs.iter().map(|input| input.size).collect();
        let (before, meter) = (landing.before().clone(), Meter::new(&sizes, self.observer));
        let (events, received) = mpsc::sync_channel(WAITING_PARTS);
        let queue = (store.format()? > Format::V1).then(Queue::default);
        let worker = Worker { before: &before, meter: &meter, events, queue };
        pool.in_place_scope(|scope| {
            scope.spawn(move |_| {
                let inputs = inputs.into_iter().enumerate().par_bridge();
                inputs.try_for_each(|(place, input)| worker.import(place, input));
            });
            received.into_iter().try_for_each(|event| landing.apply(event))
        })?;
        landing.commit(self.replace, self.message)
    }
}

impl fmt::Debug for Import<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Import")
            .field("inputs", &self.given.len())
            .field("prefix", &self.prefix)
            .field("replace", &self.replace)
            .field("strict", &self.strict)
            .finish_non_exhaustive()
    }
}
