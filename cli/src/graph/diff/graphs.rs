//! Prints the difference between two graphs.

use std::io::Write;

use anyhow::Result;
use pipbag::graphs::analysis::{GraphDiff, Json, PropertyChange};
use serde_json::{Value, json};

use crate::graph::rows;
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
    for (change, nodes) in [("removed", &diff.removed), ("added", &diff.added)] {
        for node in nodes {
            out.json(&json!({"change": change, "node": rows::node_json(node)}))?;
        }
    }
    for change in &diff.changed {
        out.json(&json!({
            "change": "changed",
            "node": rows::node_json(change.new),
            "old_id": change.old.id,
            "properties": properties_json(&change.properties),
        }))?;
    }
    for (change, edges) in [("removed", &diff.removed_edges), ("added", &diff.added_edges)] {
        for edge in edges {
            out.json(&json!({"change": change, "edge": Json(edge)}))?;
        }
    }
    Ok(())
}

pub fn properties_json(changes: &[PropertyChange]) -> Value {
    let object = |change: &PropertyChange| {
        let [old, new] = [&change.old, &change.new].map(|value| value.as_ref().map(Json));
        json!({"name": &*change.name, "old": old, "new": new})
    };
    changes.iter().map(object).collect()
}
