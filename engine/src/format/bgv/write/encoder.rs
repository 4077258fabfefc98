//! Turns records, graphs and values into bytes.

use super::pool::Pool;
use crate::format::bgv::limits::{MAX_GRAPH_DEPTH, MAX_GROUP_DEPTH, MAX_RECORD_BYTES};
use crate::format::bgv::wire::{LONG_COUNT, record, since, value};
use crate::format::bgv::{
    Entry, ErrorKind, Graph, Group, MAGIC, Node, NodeId, Port, Properties, Record, Title, Value,
    Version,
};

pub(super) type Result<T = ()> = std::result::Result<T, ErrorKind>;

pub(super) struct Encoder {
    pub bytes: Vec<u8>,
    pub pool: Pool,
    pub version: Version,
    open_groups: usize,
    graph_depth: usize,
}

impl Encoder {
    pub fn new(version: Version) -> Self {
        Self { bytes: Vec::new(), pool: Pool::default(), version, open_groups: 0, graph_depth: 0 }
    }

    pub fn encode(&mut self, record: &Record) -> Result<&[u8]> {
        self.bytes.clear();
        self.graph_depth = 0;
        // No reader will see the definitions in a record that is refused.
        self.record(record).inspect_err(|_| self.pool = Pool::default())?;
        Ok(&self.bytes)
    }

    fn record(&mut self, record: &Record) -> Result {
        match record {
            Record::Header(version) if version.is_supported() => {
                *self = Self::new(*version);
                self.bytes.extend(MAGIC);
                self.bytes.extend([version.major, version.minor]);
            }
            Record::Header(version) => return Err(ErrorKind::UnsupportedVersion(*version)),
            Record::Document(_) if self.version.major < since::DOCUMENTS => {
                let feature = "document properties";
                return Err(ErrorKind::NotInVersion { feature, version: self.version });
            }
            Record::Document(properties) => {
                self.bytes.push(record::DOCUMENT);
                self.properties(properties)?;
            }
            Record::BeginGroup(group) => self.group(group)?,
            Record::EndGroup => {
                let still_open = self.open_groups.checked_sub(1);
                self.open_groups = still_open.ok_or(ErrorKind::UnmatchedEndGroup)?;
                self.bytes.push(record::END_GROUP);
            }
            Record::Graph(title, graph) => {
                self.bytes.push(record::GRAPH);
                self.title(title)?;
                self.graph(graph)?;
            }
        }
        Ok(())
    }

    fn group(&mut self, group: &Group) -> Result {
        if self.open_groups == MAX_GROUP_DEPTH {
            return Err(ErrorKind::too_large("nested groups", MAX_GROUP_DEPTH));
        }
        self.bytes.push(record::BEGIN_GROUP);
        self.optional(group.name.as_ref())?;
        self.optional(group.short_name.as_ref())?;
        self.optional(group.method.as_ref())?;
        self.i32(group.bci);
        self.properties(&group.properties)?;
        self.open_groups += 1;
        Ok(())
    }

    fn title(&mut self, title: &Title) -> Result {
        if self.version.major < since::TITLE_FORMATS {
            return self.as_string(title);
        }
        self.i32(title.id);
        self.blob(title.format.as_bytes())?;
        self.length(title.args.len())?;
        title.args.iter().try_for_each(|arg| match arg {
            _ if self.version.major >= since::TITLE_VALUES => self.value(arg),
            Value::Null => self.nullable(None),
            Value::Entry(entry) => self.entry(entry),
            _ => self.as_string(arg),
        })
    }

    fn graph(&mut self, graph: &Graph) -> Result {
        self.properties(&graph.properties)?;
        self.length(graph.nodes.len())?;
        graph.nodes.iter().try_for_each(|node| self.node(node))?;
        self.length(graph.blocks.len())?;
        for block in &graph.blocks {
            self.i32(block.id);
            self.ints(&block.nodes)?;
            self.ints(&block.successors)?;
        }
        Ok(())
    }

    fn node(&mut self, node: &Node) -> Result {
        self.i32(node.id);
        self.required(&node.class)?;
        self.bytes.push(node.has_predecessor.into());
        self.properties(&node.properties)?;
        self.edges(node.id, &node.class.inputs, &node.inputs)?;
        self.edges(node.id, &node.class.successors, &node.successors)
    }

    fn edges(&mut self, node: NodeId, ports: &[Port], slots: &[Vec<NodeId>]) -> Result {
        if ports.len() != slots.len() {
            return Err(ErrorKind::PortMismatch(node));
        }
        for (port, slots) in ports.iter().zip(slots) {
            if port.is_list {
                self.short_length(slots.len(), "edges in one port")?;
            } else if slots.len() != 1 {
                return Err(ErrorKind::PortMismatch(node));
            }
            slots.iter().for_each(|&other| self.i32(other));
        }
        Ok(())
    }

    fn properties(&mut self, properties: &Properties) -> Result {
        let has_long_counts = self.version.major >= since::LONG_PROPERTY_COUNTS;
        if has_long_counts && properties.len() >= LONG_COUNT.into() {
            self.bytes.extend(LONG_COUNT.to_be_bytes());
            self.length(properties.len())?;
        } else {
            self.short_length(properties.len(), "properties in one set, before version 8.0")?;
        }
        for (key, value) in properties.iter() {
            self.required(key)?;
            self.value(value)?;
        }
        Ok(())
    }

    fn value(&mut self, value: &Value) -> Result {
        match value {
            Value::Null => self.tagged(value::ENTRY, &[]).nullable(None)?,
            Value::Entry(entry) => self.tagged(value::ENTRY, &[]).entry(entry)?,
            Value::Int(number) => _ = self.tagged(value::INT, &number.to_be_bytes()),
            Value::Long(number) => _ = self.tagged(value::LONG, &number.to_be_bytes()),
            Value::Double(number) => _ = self.tagged(value::DOUBLE, &number.to_be_bytes()),
            Value::Float(number) => _ = self.tagged(value::FLOAT, &number.to_be_bytes()),
            Value::Bool(flag) => self.bytes.push(if *flag { value::TRUE } else { value::FALSE }),
            Value::Entries(entries) => {
                self.tagged(value::ARRAY, &[value::ENTRY]).length(entries.len())?;
                entries.iter().try_for_each(|entry| self.nullable(entry.as_ref()))?;
            }
            Value::Ints(numbers) => self.tagged(value::ARRAY, &[value::INT]).ints(numbers)?,
            Value::Doubles(numbers) => {
                self.tagged(value::ARRAY, &[value::DOUBLE]).length(numbers.len())?;
                self.bytes.extend(numbers.iter().flat_map(|number| number.to_be_bytes()));
            }
            Value::Graph(_) if self.graph_depth == MAX_GRAPH_DEPTH => {
                return Err(ErrorKind::too_large("nested graphs", MAX_GRAPH_DEPTH));
            }
            Value::Graph(graph) => {
                self.graph_depth += 1;
                self.tagged(value::GRAPH, &[]).graph(graph)?;
                self.graph_depth -= 1;
            }
        }
        Ok(())
    }

    /// Writes as a pooled string what the version has no encoding for.
    pub fn as_string(&mut self, value: &impl ToString) -> Result {
        self.entry(&Entry::String(value.to_string().into()))
    }

    pub fn tagged(&mut self, tag: u8, payload: &[u8]) -> &mut Self {
        self.bytes.push(tag);
        self.bytes.extend_from_slice(payload);
        self
    }

    pub fn i32(&mut self, number: i32) {
        self.bytes.extend(number.to_be_bytes());
    }

    fn ints(&mut self, numbers: &[i32]) -> Result {
        self.length(numbers.len())?;
        numbers.iter().for_each(|&number| self.i32(number));
        Ok(())
    }

    pub fn blob(&mut self, bytes: &[u8]) -> Result {
        self.length(bytes.len())?;
        self.bytes.extend_from_slice(bytes);
        Ok(())
    }

    /// Writes the length of what follows. Every item takes a byte, and everything long has a
    /// length, so this is also where a record that outgrows the limit is stopped.
    pub fn length(&mut self, length: usize) -> Result {
        if (self.bytes.len() + length) as u64 > MAX_RECORD_BYTES {
            return Err(ErrorKind::TooLarge {
                what: "bytes in one record",
                limit: MAX_RECORD_BYTES,
            });
        }
        self.i32(length as i32);
        Ok(())
    }

    pub fn short_length(&mut self, length: usize, what: &'static str) -> Result {
        let length =
            u16::try_from(length).map_err(|_| ErrorKind::too_large(what, u16::MAX.into()))?;
        self.bytes.extend(length.to_be_bytes());
        Ok(())
    }
}
