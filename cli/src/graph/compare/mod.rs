//! `pipbag graph compare`.

mod report;

use anyhow::Result;
use pipbag::graphs::Archive;
use pipbag::graphs::analysis::{self, Comparison, Threshold};

use self::report::Report;
use super::filters::Filters;
use crate::failure::Failure;
use crate::output::text::count;
use crate::output::{Output, examples};
use crate::session::Session;

/// Show which compilations grew or shrank between two revisions
///
/// Compilations are matched by method, whatever their ids, file names and Graal's package names,
/// and measured at the last phase that both have.
#[derive(Debug, clap::Args)]
#[command(after_help = examples(&[
    "pipbag graph compare",
    "pipbag graph compare main experiment --changed --threshold 5%",
    "pipbag graph compare main~1 --method Fib.sum --every-phase",
    "pipbag graph compare --folders run-1 run-2",
]))]
pub struct Compare {
    /// The old revision [default: the commit before NEW, or with --folders NEW itself]
    old: Option<String>,

    /// The new revision [default: the branch's head]
    new: Option<String>,

    /// Another way to give NEW
    #[arg(long, value_name = "REVISION", conflicts_with = "new")]
    at: Option<String>,

    /// Exit with 1 if a graph grew by more than this many nodes or percent: 20, 2.5%
    #[arg(long, value_name = "LIMIT")]
    threshold: Option<Threshold>,

    /// Measure every phase that both builds have
    #[arg(long)]
    every_phase: bool,

    /// Take the builds from two folders of dumps
    #[arg(long, num_args = 2, value_names = ["OLD", "NEW"], action = clap::ArgAction::Set)]
    folders: Vec<String>,

    #[command(flatten)]
    report: Report,

    #[command(flatten)]
    filters: Filters,
}

impl Compare {
    pub fn run(self, session: &Session, out: &mut Output) -> Result<()> {
        let store = session.open()?;
        let new = self.new.as_ref().or(self.at.as_ref());
        let new = new.map_or_else(|| store.read(), |revision| store.at(revision.as_str()))?;
        let old = match &self.old {
            Some(revision) => store.at(revision.as_str())?,
            None if !self.folders.is_empty() => new.clone(),
            None => {
                let parent = store.find_commit(new.commit_id())?.parents.first().copied();
                parent.map_or_else(|| Ok(new.clone()), |parent| store.at(parent))?
            }
        };
        let (old, new) = (Archive::new(old), Archive::new(new));
        if old.dumps()?.next().is_none() {
            Err(Failure::new("the old revision holds no dumps")
                .hint("import two builds, the second with --replace"))?;
        }
        let mut compare = analysis::Compare::new().within(self.filters.search());
        if let [old, new] = &self.folders[..] {
            compare = compare.folders(old, new);
        }
        let comparison = compare.every_phase(self.every_phase).between(&old, &new)?;
        let printed = self.report.print(&comparison, out);
        // The verdict stands even if nobody read the table to its end.
        self.judge(&comparison)?;
        printed
    }

    fn judge(&self, comparison: &Comparison) -> Result<(), Failure> {
        let Some(threshold) = self.threshold else { return Ok(()) };
        let past: Vec<_> = comparison.past(threshold).collect();
        let Some(worst) = past.iter().max_by_key(|growth| growth.change()) else { return Ok(()) };
        Err(Failure::new(format!(
            "{} grew by more than {threshold}; {} went from {} to {} nodes",
            count(past.len() as u64, "graph"),
            worst.new.method(),
            worst.old.nodes(),
            worst.new.nodes(),
        )))
    }
}
