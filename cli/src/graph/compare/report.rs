//! Prints a comparison.

use std::io::Write;

use anyhow::Result;
use pipbag::graphs::GraphInfo;
use pipbag::graphs::analysis::{Comparison, Growth};
use pipbag_json::graphs::{Compared, status};

use crate::graph::rows;
use crate::output::{Cell, Column, Output, style};

/// How much of a comparison to print.
#[derive(Debug, clap::Args)]
pub struct Report {
    /// Leave out the compilations that did not change
    #[arg(long)]
    changed: bool,

    /// How many node classes to name for each compilation
    #[arg(long, value_name = "N", default_value_t = 5)]
    classes: usize,
}

impl Report {
    pub fn print(&self, comparison: &Comparison, out: &mut Output) -> Result<()> {
        if out.is_json() {
            self.print_json(comparison, out)
        } else {
            self.print_table(comparison, out)
        }
    }

    fn shown<'a>(&self, comparison: &'a Comparison) -> impl Iterator<Item = &'a Growth> {
        comparison.matched.iter().filter(|growth| !(self.changed && growth.is_unchanged()))
    }

    fn print_json(&self, comparison: &Comparison, out: &mut Output) -> Result<()> {
        let matched = self.shown(comparison).map(Compared::matched);
        let new = comparison.only_new.iter().map(Compared::only_new);
        let gone = comparison.only_old.iter().map(Compared::only_old);
        Ok(matched.chain(new).chain(gone).try_for_each(|compared| out.json(&compared))?)
    }

    fn print_table(&self, comparison: &Comparison, out: &mut Output) -> Result<()> {
        let numbers = ["old", "new", "change"].map(Column::right);
        let mut table = out.table(numbers.into_iter().chain([Column::left("graph")]));
        let name = |graph: &GraphInfo| format!("{} ({graph})", rows::short_title(graph)).into();
        let faint = |cells: [String; 4]| cells.map(|text| Cell::styled(style::FAINT, text));
        for growth in self.shown(comparison) {
            let (old, new) = (growth.old.nodes(), growth.new.nodes());
            table.row([old.into(), new.into(), change(growth), name(&growth.new)])?;
            for class in growth.classes.iter().take(self.classes) {
                let [old, new] = [class.old, class.new].map(|nodes| nodes.to_string());
                let change = format!("{:+}", class.change());
                table.row(faint([old, new, change, format!("  {}", class.class)]))?;
            }
            if self.classes > 0 && growth.classes.len() > self.classes {
                let more = format!("  and {} more", growth.classes.len() - self.classes);
                table.row(faint([String::new(), String::new(), String::new(), more]))?;
            }
        }
        let fate = |word| Cell::styled(style::CHANGED, word);
        for new in &comparison.only_new {
            table.row(["".into(), new.nodes().into(), fate("new"), name(new)])?;
        }
        for old in &comparison.only_old {
            table.row([old.nodes().into(), "".into(), fate("gone"), name(old)])?;
        }
        table.finish()?;
        Ok(writeln!(out, "{}", tally(comparison))?)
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
