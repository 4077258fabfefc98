//! A stored dump, or some of its graphs, as JSON.

use std::collections::BTreeSet;
use std::io::Write;

use super::JsonWriter;
use super::writer::Line;
use crate::bgv::Record;
use crate::graphs::analysis::Result;
use crate::graphs::{Archive, Dump};

/// Writes a whole dump in the form that [`JsonWriter`] describes, and returns `out`.
pub fn export_json<W: Write>(archive: &Archive, dump: &Dump, out: W) -> Result<W> {
    let mut writer = JsonWriter::new(out);
    archive.records(dump).try_for_each(|record| writer.write(&record?))?;
    writer.finish()
}

/// Writes some graphs of a dump, with their groups and the document's properties, and returns
/// `out`. Graphs and groups keep their numbers and their order in the dump.
pub fn export_graphs_json<W: Write>(
    archive: &Archive,
    dump: &Dump,
    indexes: impl IntoIterator<Item = u32>,
    out: W,
) -> Result<W> {
    let indexes = BTreeSet::from_iter(indexes).into_iter();
    let graphs = indexes.map(|index| archive.info(dump, index)).collect::<Result<Vec<_>, _>>()?;
    let mut writer = JsonWriter::new(out);
    if let Some(first) = graphs.first() {
        writer.write(&Record::Header(first.version()))?;
    }
    writer.write(&Record::Document(archive.document(dump)?))?;
    let mut written = BTreeSet::new();
    for graph in &graphs {
        let groups = graph.groups();
        for group in groups.iter().filter(|group| written.insert(group.number)) {
            let record = Record::BeginGroup(archive.group(dump, group.number)?);
            writer.line(&Line { record: &record, number: group.number, parent: group.parent })?;
        }
        let record = Record::Graph(archive.title(graph)?, archive.load(graph)?);
        writer.line(&Line { record: &record, number: graph.index(), parent: graph.group() })?;
    }
    writer.finish()
}
