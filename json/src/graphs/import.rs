//! What came of an import.

use pipbag::CommitId;
use pipbag::graphs::{self, Report};
use serde::Serialize;

use crate::Text;

/// The dumps that an import brought in, and those that it could not.
#[derive(Debug, Serialize)]
pub struct Imported<'a> {
    commit: Option<Text<CommitId>>,
    added: Vec<&'a str>,
    updated: Vec<&'a str>,
    unchanged: &'a [String],
    removed: &'a [String],
    skipped: usize,
    /// How many graphs the added and the updated dumps hold.
    pub graphs: u64,
    /// How many nodes those graphs hold.
    pub nodes: u64,
    problems: Vec<Problem<'a>>,
}

#[derive(Debug, Serialize)]
struct Problem<'a> {
    input: &'a str,
    message: Text<&'a graphs::Problem>,
    kept: bool,
}

impl<'a> From<&'a Report> for Imported<'a> {
    fn from(report: &'a Report) -> Self {
        let imported = || report.added.iter().chain(&report.updated);
        let names = |dumps: &'a [graphs::Dump]| dumps.iter().map(|dump| &*dump.name).collect();
        let problems = report.problems.iter().map(|problem| Problem {
            input: &problem.input,
            message: Text(problem),
            kept: problem.is_warning(),
        });
        Self {
            commit: report.commit.map(Text),
            added: names(&report.added),
            updated: names(&report.updated),
            unchanged: &report.unchanged,
            removed: &report.removed,
            skipped: report.skipped,
            graphs: imported().map(|dump| u64::from(dump.graphs)).sum(),
            nodes: imported().map(|dump| dump.nodes).sum(),
            problems: problems.collect(),
        }
    }
}
