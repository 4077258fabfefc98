//! A whole dump as one JSON document.

use std::io::{self, BufWriter, Write};

use serde::{Serialize, Serializer};

use super::{Json, object, unknown_kind};
use crate::bgv::Record;
use crate::graphs::analysis::text::is_unprintable;
use crate::graphs::analysis::{Error, Result};

/// Streams a dump's records as a JSON array, one record a line.
///
/// | `record` | Other keys |
/// |---|---|
/// | `header` | `version` |
/// | `document` | `properties` |
/// | `group` | `number`, `parent`, `name`, `short_name`, `method`, `bci`, `properties` |
/// | `graph` | `index`, `group`, `name`, `id`, `graph` |
///
/// `parent` and `group` are the `number` of the enclosing group, or null. [`Json`] describes the
/// values.
#[derive(Debug)]
pub struct JsonWriter<W: Write> {
    out: BufWriter<W>,
    is_empty: bool,
    open_groups: Vec<u32>,
    next_group: u32,
    next_graph: u32,
}

impl<W: Write> JsonWriter<W> {
    /// Starts a document. The writer buffers its output itself.
    pub fn new(out: W) -> Self {
        let out = BufWriter::new(out);
        Self { out, is_empty: true, open_groups: Vec::new(), next_group: 0, next_graph: 0 }
    }

    /// Writes the dump's next record.
    pub fn write(&mut self, record: &Record) -> Result<()> {
        let parent = self.open_groups.last().copied();
        let number = self.advance(record);
        match record {
            Record::EndGroup => Ok(()),
            _ => self.line(&Line { record, number, parent }),
        }
    }

    /// Ends the document, and returns the output.
    pub fn finish(mut self) -> Result<W> {
        let end: &[u8] = if self.is_empty { b"[]\n" } else { b"\n]\n" };
        self.out.write_all(end).and_then(|()| self.out.flush()).map_err(Error::Write)?;
        self.out.into_inner().map_err(|error| Error::Write(error.into_error()))
    }

    pub(super) fn line(&mut self, line: &Line<'_>) -> Result<()> {
        let separator = if std::mem::take(&mut self.is_empty) { b"[\n" } else { b",\n" };
        self.out.write_all(separator).map_err(Error::Write)?;
        let mut serializer = serde_json::Serializer::with_formatter(&mut self.out, Inert);
        line.serialize(&mut serializer).map_err(|error| Error::Write(error.into()))
    }

    /// Moves past `record`, and returns its place among the groups or among the graphs.
    fn advance(&mut self, record: &Record) -> u32 {
        let take = |next: &mut u32| std::mem::replace(next, next.saturating_add(1));
        match record {
            Record::Header(_) => self.open_groups.clear(),
            Record::EndGroup => drop(self.open_groups.pop()),
            Record::Graph(..) => return take(&mut self.next_graph),
            Record::BeginGroup(_) => {
                self.open_groups.push(self.next_group);
                return take(&mut self.next_group);
            }
            _ => {}
        }
        0
    }
}

/// Compact JSON that also escapes the control characters which JSON allows, for a terminal's sake.
struct Inert;

impl serde_json::ser::Formatter for Inert {
    fn write_string_fragment<W: Write + ?Sized>(
        &mut self,
        out: &mut W,
        text: &str,
    ) -> io::Result<()> {
        let mut written = 0;
        for (at, c) in text.char_indices().filter(|&(_, c)| is_unprintable(c)) {
            write!(out, "{}\\u{:04x}", &text[written..at], u32::from(c))?;
            written = at + c.len_utf8();
        }
        out.write_all(&text.as_bytes()[written..])
    }
}

/// A record, with its place in the dump.
pub(super) struct Line<'a> {
    pub record: &'a Record,
    pub number: u32,
    pub parent: Option<u32>,
}

impl Serialize for Line<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self.record {
            Record::Header(version) => {
                object!(serializer, { "record": "header", "version": version.to_string() })
            }
            Record::Document(properties) => {
                object!(serializer, { "record": "document", "properties": Json(properties) })
            }
            Record::BeginGroup(group) => object!(serializer, {
                "record": "group",
                "number": self.number,
                "parent": self.parent,
                "name": group.name.as_deref(),
                "short_name": group.short_name.as_deref(),
                "method": group.method.as_deref().map(Json),
                "bci": group.bci,
                "properties": Json(&group.properties),
            }),
            Record::Graph(title, graph) => object!(serializer, {
                "record": "graph",
                "index": self.number,
                "group": self.parent,
                "name": title.to_string(),
                "id": title.id,
                "graph": Json(graph),
            }),
            Record::EndGroup => serializer.serialize_none(),
            #[allow(unreachable_patterns, reason = "an outsider needs this arm")]
            _ => Err(unknown_kind()),
        }
    }
}
