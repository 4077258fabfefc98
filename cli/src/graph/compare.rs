//! `pipbag graph compare`.

use std::io::Write;

use anyhow::Result;
use pipbag::graphs::analysis::{self, Comparison, Growth, Threshold};
use pipbag::graphs::{Archive, GraphInfo};
use serde_json::{Value, json};

use super::filters::Filters;
use super::rows;
use crate::failure::Failure;
use crate::output::text::count;
use crate::output::{Cell, Column, Output, examples, style};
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

    /// Leave out the compilations that did not change
    #[arg(long)]
    changed: bool,

    /// Measure every phase that both builds have
    #[arg(long)]
    every_phase: bool,

    /// How many node classes to name for each compilation
    #[arg(long, value_name = "N", default_value_t = 5)]
    classes: usize,

    /// Take the builds from two folders of dumps
    #[arg(long, num_args = 2, value_names = ["OLD", "NEW"], action = clap::ArgAction::Set)]
    folders: Vec<String>,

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
                let parent = store.commit(new.commit_id())?.parents.first().copied();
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
        let printed = match out.is_json() {
            true => self.print_json(&comparison, out),
            false => self.print(&comparison, out),
        };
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

    fn shown<'a>(&self, comparison: &'a Comparison) -> impl Iterator<Item = &'a Growth> {
        comparison.matched.iter().filter(|growth| !(self.changed && growth.is_unchanged()))
    }

    fn print_json(&self, comparison: &Comparison, out: &mut Output) -> Result<()> {
        let row = |status, graph: &GraphInfo, [old, new]: [Option<&GraphInfo>; 2]| {
            json!({
                "status": status,
                "method": graph.method(),
                "phase": rows::moment(graph),
                "old": old.map(rows::graph_json),
                "new": new.map(rows::graph_json),
            })
        };
        for growth in self.shown(comparison) {
            let classes = growth.classes.iter();
            let classes = classes.map(|c| json!({"class": c.class, "old": c.old, "new": c.new}));
            let more = json!({"change": growth.change(), "classes": Value::from_iter(classes)});
            let row = row(status(growth), &growth.new, [Some(&growth.old), Some(&growth.new)]);
            out.json(&rows::joined(row, more))?;
        }
        comparison
            .only_new
            .iter()
            .try_for_each(|new| out.json(&row("new", new, [None, Some(new)])))?;
        Ok(comparison
            .only_old
            .iter()
            .try_for_each(|old| out.json(&row("gone", old, [Some(old), None])))?)
    }

    fn print(&self, comparison: &Comparison, out: &mut Output) -> Result<()> {
        let names = ["method", "phase"].map(|heading| Column::left(heading).may_cut());
        let numbers = ["old", "new", "change"].map(Column::right);
        let mut table = out.table(names.into_iter().chain(numbers).chain([Column::left("graph")]));
        let row = |graph: &GraphInfo, numbers: [Cell; 3]| {
            let names = [graph.method().into(), rows::moment(graph).into()];
            names.into_iter().chain(numbers).chain([rows::address(graph)])
        };
        for growth in self.shown(comparison) {
            let (old, new) = (growth.old.nodes(), growth.new.nodes());
            table.row(row(&growth.new, [old.into(), new.into(), change(growth)]))?;
            let faint = |text: String| Cell::styled(style::FAINT, text);
            for class in growth.classes.iter().take(self.classes) {
                let [old, new] = [class.old, class.new].map(|nodes| nodes.to_string());
                let (name, change) =
                    (format!("  {}", class.class), format!("{:+}", class.change()));
                table.row([name, String::new(), old, new, change].map(faint))?;
            }
            if self.classes > 0 && growth.classes.len() > self.classes {
                table
                    .row([faint(format!("  and {} more", growth.classes.len() - self.classes))])?;
            }
        }
        for new in &comparison.only_new {
            table.row(row(
                new,
                ["".into(), new.nodes().into(), Cell::styled(style::CHANGED, "new")],
            ))?;
        }
        for old in &comparison.only_old {
            table.row(row(
                old,
                [old.nodes().into(), "".into(), Cell::styled(style::CHANGED, "gone")],
            ))?;
        }
        table.finish()?;
        Ok(writeln!(out, "{}", tally(comparison))?)
    }
}

fn status(growth: &Growth) -> &'static str {
    match growth.change() {
        1.. => "grew",
        ..0 => "shrank",
        0 if growth.is_unchanged() => "unchanged",
        0 => "changed",
    }
}

/// Growth is what the user is watching for, so it is red.
fn change(growth: &Growth) -> Cell {
    let percent = growth.percent().map(|percent| format!(" ({percent:+.1}%)")).unwrap_or_default();
    match growth.change() {
        nodes @ 1.. => Cell::styled(style::REMOVED, format_args!("{nodes:+}{percent}")),
        nodes @ ..0 => Cell::styled(style::ADDED, format_args!("{nodes:+}{percent}")),
        0 if growth.is_unchanged() => Cell::styled(style::FAINT, "unchanged"),
        0 => Cell::styled(style::CHANGED, "same size"),
    }
}

fn tally(comparison: &Comparison) -> String {
    let with = |wanted| comparison.matched.iter().filter(|growth| status(growth) == wanted).count();
    let counts = [
        (with("grew"), "grew"),
        (with("shrank"), "shrank"),
        (with("changed"), "changed at the same size"),
        (with("unchanged"), "unchanged"),
        (comparison.only_new.len(), "new"),
        (comparison.only_old.len(), "gone"),
    ];
    let some = counts.into_iter().filter(|&(number, _)| number > 0);
    some.map(|(number, fate)| format!("{number} {fate}")).collect::<Vec<_>>().join(", ")
}
