//! Prints the difference between two graphs.

use std::io::Write;

use anyhow::Result;
use pipbag::graphs::analysis::GraphDiff;
use pipbag_json::graphs::Difference;

use crate::output::Output;
use crate::output::style::{self, paint};

pub fn print(diff: &GraphDiff<'_>, [old, new]: [&str; 2], out: &mut Output) -> Result<()> {
    writeln!(out, "{}", paint(style::HEADING, format_args!("--- {old}")))?;
    writeln!(out, "{}", paint(style::HEADING, format_args!("+++ {new}")))?;
    for line in diff.to_string().lines() {
        let style = match line.chars().next() {
            Some('+') => style::ADDED,
            Some('-') => style::REMOVED,
            Some('~') => style::CHANGED,
            _ => style::PLAIN,
        };
        writeln!(out, "{}", paint(style, line))?;
    }
    match diff.is_empty() {
        true => Ok(writeln!(out, "no differences")?),
        false => Ok(writeln!(out, "{}", diff.counts())?),
    }
}

pub fn print_json(diff: &GraphDiff<'_>, out: &mut Output) -> Result<()> {
    Ok(Difference::all(diff).try_for_each(|difference| out.json(&difference))?)
}
