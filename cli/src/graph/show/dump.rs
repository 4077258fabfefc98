//! What a dump holds.

use std::collections::BTreeMap;

use anyhow::Result;
use pipbag::graphs::{Archive, Dump};
use pipbag_json::graphs::{DumpDetails, Group};

use super::{by_name, section};
use crate::output::{Output, text};

/// The indexes of the first and last graph within each group.
type Spans = BTreeMap<u32, [u32; 2]>;

pub fn print(
    archive: &Archive,
    dump: &Dump,
    with_properties: bool,
    out: &mut Output,
) -> Result<()> {
    let (document, groups, spans) =
        (archive.document(dump)?, archive.groups(dump)?, spans(archive, dump)?);
    let properties = |number| {
        with_properties
            .then(|| archive.group(dump, number).map(|group| group.properties))
            .transpose()
    };
    if out.is_json() {
        let loaded = groups.iter().map(|group| properties(group.number));
        let loaded = loaded.collect::<Result<Vec<_>, _>>()?;
        let groups = groups.iter().zip(&loaded).map(|(group, properties)| {
            Group::new(group, spans.get(&group.number).copied(), properties.as_ref())
        });
        return Ok(out.json(&DumpDetails::new(dump, &document, groups.collect()))?);
    }

    let mut facts = vec![
        ("dump", dump.name.clone()),
        ("version", dump.version.clone()),
        ("size", text::size(dump.file_bytes)),
        ("sha256", dump.sha256.clone()),
        ("graphs", dump.graphs.to_string()),
        ("nodes", dump.nodes.to_string()),
        ("edges", dump.edges.to_string()),
    ];
    facts.extend(dump.damage.iter().map(|damage| ("cut short", damage.to_string())));
    out.pairs(&facts)?;
    section(out, "Properties", by_name(&document))?;

    let mut depths = BTreeMap::new();
    let outline = groups.iter().map(|group| {
        let depth =
            group.parent.and_then(|parent| depths.get(&parent)).map_or(0, |depth| depth + 1);
        depths.insert(group.number, depth);
        let span = match spans.get(&group.number) {
            None => "no graphs".to_owned(),
            Some([first, last]) if first == last => format!("graph {first}"),
            Some([first, last]) => format!("graphs {first}-{last}"),
        };
        (span, format!("{}{}", "  ".repeat(depth), group.label))
    });
    section(out, "Groups", outline)?;
    for group in &groups {
        if let Some(properties) = properties(group.number)? {
            section(out, &format!("Properties of {}", group.label), by_name(&properties))?;
        }
    }
    Ok(())
}

fn spans(archive: &Archive, dump: &Dump) -> Result<Spans> {
    let mut spans = Spans::new();
    for graph in archive.graphs(dump) {
        let graph = graph?;
        for group in graph.groups() {
            spans.entry(group.number).or_insert([graph.index(); 2])[1] = graph.index();
        }
    }
    Ok(spans)
}
