//! Turns stored dumps back into BGV.

use std::io::Write;

use super::Archive;
use crate::bgv::{Record, Version, Writer};
use crate::graphs::{Dump, Error, GraphInfo, GroupInfo, Result};

/// Earlier versions have no record for the properties of a document.
const FIRST_WITH_DOCUMENTS: Version = Version::new(7, 0);

impl Archive {
    /// Every record of a dump, as [`bgv::Reader`](crate::bgv::Reader) gave them. One part is in
    /// memory at a time.
    pub fn records(&self, dump: &Dump) -> impl Iterator<Item = Result<Record>> + use<> {
        let (parts, keys) = (self.parts.clone(), dump.part_keys().collect::<Vec<_>>());
        keys.into_iter().flat_map(move |key| {
            let (chunk, failure) = match parts.chunk(&key) {
                Ok(chunk) => (Some(chunk), None),
                Err(error) => (None, Some(Err(error))),
            };
            let records = chunk.map(|mut chunk| {
                (0..chunk.record_count())
                    .map(move |at| chunk.record(at).map_err(|_| Error::corrupt(&key)))
            });
            records.into_iter().flatten().chain(failure)
        })
    }

    /// Writes a dump as plain BGV in its own version, and returns `out`.
    ///
    /// The copy holds the same records as the original, and differs only in its pool slots.
    pub fn export<W: Write>(&self, dump: &Dump, out: W) -> Result<W> {
        let mut writer = Writer::new(out, self.first_version(dump)?).map_err(Error::Export)?;
        self.records(dump).try_for_each(|record| write(&mut writer, &record?))?;
        writer.finish().map_err(Error::Export)
    }

    /// Writes chosen graphs of a dump as plain BGV in their own version, and returns `out`.
    ///
    /// They come in the order given, inside their groups and after the dump's document
    /// properties. Nothing is written if an index is out of range.
    pub fn export_graphs<W: Write>(
        &self,
        dump: &Dump,
        indexes: impl IntoIterator<Item = u32>,
        out: W,
    ) -> Result<W> {
        let graphs = indexes.into_iter().map(|index| self.info(dump, index));
        let graphs = graphs.collect::<Result<Vec<_>>>()?;
        let version = match graphs.first() {
            Some(graph) => graph.version(),
            None => self.first_version(dump)?,
        };
        let document = self.document(dump)?;
        let mut writer = Writer::new(out, version).map_err(Error::Export)?;
        for run in graphs.chunk_by(|a, b| a.version() == b.version()) {
            let version = run[0].version();
            write(&mut writer, &Record::Header(version))?;
            if version >= FIRST_WITH_DOCUMENTS && !document.is_empty() {
                write(&mut writer, &Record::Document(document.clone()))?;
            }
            self.write_in_groups(dump, run, &mut writer)?;
        }
        writer.finish().map_err(Error::Export)
    }

    fn first_version(&self, dump: &Dump) -> Result<Version> {
        match self.records(dump).next().transpose()? {
            Some(Record::Header(version)) => Ok(version),
            _ => Err(Error::Corrupt { dump: dump.name.clone(), part: 0 }),
        }
    }

    fn write_in_groups<W: Write>(
        &self,
        dump: &Dump,
        graphs: &[GraphInfo],
        writer: &mut Writer<W>,
    ) -> Result<()> {
        let mut open: Vec<&GroupInfo> = Vec::new();
        for graph in graphs {
            let wanted = graph.groups();
            let shared = open.iter().zip(&wanted).take_while(|(a, b)| a.number == b.number).count();
            open[shared..].iter().try_for_each(|_| write(writer, &Record::EndGroup))?;
            for group in &wanted[shared..] {
                write(writer, &Record::BeginGroup(self.group(dump, group.number)?))?;
            }
            write(writer, &self.parts.record(&graph.catalog.key, graph.entry().record)?)?;
            open = wanted;
        }
        open.iter().try_for_each(|_| write(writer, &Record::EndGroup))
    }
}

fn write<W: Write>(writer: &mut Writer<W>, record: &Record) -> Result<()> {
    writer.write(record).map_err(Error::Export)
}
