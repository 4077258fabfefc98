//! Prints what happened from phase to phase.

use std::io::Write;

use anyhow::Result;
use pipbag::graphs::analysis::{NodeEvent, NodeEventKind, PhaseChange, label};
use pipbag_json::graphs::{self as json, moment};

use crate::graph::rows;
use crate::output::style::{ADDED, CHANGED, FAINT, HEADING, REMOVED, paint};
use crate::output::{Cell, Column, Output, text};

pub fn print_phases(changes: &[PhaseChange], total: u64, out: &mut Output) -> Result<()> {
    if out.is_json() {
        return changes
            .iter()
            .try_for_each(|change| Ok(out.json(&json::PhaseChange::from(change))?));
    }
    let is_same_method = |a: &PhaseChange, b: &PhaseChange| a.new.method() == b.new.method();
    for changes in changes.chunk_by(is_same_method) {
        writeln!(out, "{}", paint(HEADING, changes[0].new.method()))?;
        let [graph, change, edges, phase] = ["graph", "change", "edges", "phase"].map(Column::left);
        let mut table = out.table([graph, Column::right("nodes"), change, edges, phase]);
        for PhaseChange { new, counts, .. } in changes {
            table.row([
                rows::address(new),
                new.nodes().into(),
                signed(&[('+', counts.added), ('-', counts.removed), ('~', counts.changed)]),
                signed(&[('+', counts.added_edges), ('-', counts.removed_edges)]),
                moment(new).into(),
            ])?;
        }
        table.finish()?;
        writeln!(out)?;
    }
    Ok(writeln!(out, "{} of {} changed", changes.len(), text::count(total, "graph"))?)
}

/// The counts that are not zero, each after its sign.
fn signed(counts: &[(char, usize)]) -> Cell {
    let some = counts.iter().filter(|(_, count)| *count > 0);
    some.map(|(sign, count)| format!("{sign}{count}")).collect::<Vec<_>>().join(" ").into()
}

pub fn print_events(events: &[NodeEvent], out: &mut Output) -> Result<()> {
    if out.is_json() {
        return events.iter().try_for_each(|event| Ok(out.json(&json::NodeEvent::from(event))?));
    }
    let mut table = out.table(["graph", "phase", "event", ""].map(Column::left));
    for NodeEvent { graph, node, kind, .. } in events {
        let (style, details) = match kind {
            NodeEventKind::Appeared => (ADDED, vec![format!("as {} {}", node.id, label(node))]),
            NodeEventKind::Renumbered(old) => (FAINT, vec![format!("from {old} to {}", node.id)]),
            NodeEventKind::Changed(all) => (CHANGED, all.iter().map(ToString::to_string).collect()),
            NodeEventKind::Vanished(Some(by)) => {
                (REMOVED, vec![format!("replaced by {} {}", by.id, label(by))])
            }
            NodeEventKind::Vanished(None) => (REMOVED, vec![String::new()]),
            _ => (CHANGED, vec![String::new()]),
        };
        for detail in details {
            let event = Cell::styled(style, kind.name());
            table.row([rows::address(graph), moment(graph).into(), event, detail.into()])?;
        }
    }
    Ok(table.finish()?)
}
