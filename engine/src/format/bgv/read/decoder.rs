//! The top level of the grammar, and the state that its parts share.

use std::io::Read;

use super::input::Input;
use super::pool::Pool;
use crate::format::bgv::limits::{MAX_GRAPH_DEPTH, MAX_GROUP_DEPTH, MAX_RECORD_ITEMS};
use crate::format::bgv::wire::{LONG_COUNT, record, since};
use crate::format::bgv::{Error, ErrorKind, Group, MAGIC, Result, Text, Title, Value, Version};

/// The most items for which room is made before they have been read.
const MAX_PRESIZED_ITEMS: usize = 1024;

/// Parses a plain dump, leaving the contents of each record to its caller.
pub(crate) struct Decoder<R> {
    pub input: Input<R>,
    pub pool: Pool,
    pub version: Version,
    /// The language of the last source location; the next one nearly always has the same.
    pub(super) language: Text,
    open_groups: usize,
    graph_depth: usize,
    items_left: usize,
}

/// The start of a record. The caller must read the rest.
pub(crate) enum Step {
    Header(Version),
    Document,
    BeginGroup,
    EndGroup,
    Graph,
}

impl<R: Read> Decoder<R> {
    pub fn new(source: R) -> Self {
        Self {
            input: Input::new(source),
            pool: Pool::default(),
            version: Version::OLDEST,
            language: Text::default(),
            open_groups: 0,
            graph_depth: 0,
            items_left: 0,
        }
    }

    pub fn step(&mut self) -> Result<Option<Step>> {
        let is_first = self.input.offset() == 0;
        if !self.input.begin_record()? {
            return if is_first { Err(self.input.error(ErrorKind::Empty)) } else { Ok(None) };
        }
        if is_first && !MAGIC.starts_with(self.input.peek(MAGIC.len())) {
            return Err(self.input.error(ErrorKind::NotBgv));
        }
        self.items_left = MAX_RECORD_ITEMS;
        let step = match self.input.u8()? {
            record::GRAPH => Step::Graph,
            record::BEGIN_GROUP if self.open_groups == MAX_GROUP_DEPTH => {
                let kind = ErrorKind::too_large("nested groups", MAX_GROUP_DEPTH);
                return Err(self.input.error(kind));
            }
            record::BEGIN_GROUP => {
                self.open_groups += 1;
                Step::BeginGroup
            }
            record::END_GROUP => {
                let unmatched =
                    || Error::new(ErrorKind::UnmatchedEndGroup, self.input.offset() - 1);
                self.open_groups = self.open_groups.checked_sub(1).ok_or_else(unmatched)?;
                Step::EndGroup
            }
            record::DOCUMENT => {
                self.require_version(since::DOCUMENTS, "document properties")?;
                Step::Document
            }
            record::HEADER if MAGIC[1..].starts_with(self.input.peek(MAGIC.len() - 1)) => {
                Step::Header(self.header()?)
            }
            other => return Err(self.input.invalid("record tag", other, 1)),
        };
        Ok(Some(step))
    }

    fn header(&mut self) -> Result<Version> {
        let [_, _, _, major, minor] = self.input.array()?;
        let version = Version::new(major, minor);
        if !version.is_supported() {
            return Err(Error::new(
                ErrorKind::UnsupportedVersion(version),
                self.input.offset() - 2,
            ));
        }
        self.version = version;
        self.open_groups = 0;
        self.pool.clear();
        Ok(version)
    }

    pub(super) fn group(&mut self) -> Result<Group> {
        Ok(Group {
            name: self.optional()?,
            short_name: self.optional()?,
            method: self.optional()?,
            bci: self.input.i32()?,
            properties: self.properties()?,
        })
    }

    pub(super) fn title(&mut self) -> Result<Title> {
        if self.version.major < since::TITLE_FORMATS {
            return Ok(Title::new(-1, self.required::<Text>()?));
        }
        let (id, format, count) = (self.input.i32()?, self.text()?, self.count()?);
        let args = if self.version.major < since::TITLE_VALUES {
            self.list(count, |this| this.entry().map(Value::from))?
        } else {
            self.list(count, Self::value)?
        };
        Ok(Title { id, format, args })
    }

    pub(super) fn require_version(&self, major: u8, feature: &'static str) -> Result<()> {
        if self.version.major < major {
            return Err(self
                .input
                .error(ErrorKind::NotInVersion { feature, version: self.version }));
        }
        Ok(())
    }

    /// Counts items against the record's limit.
    #[inline]
    pub fn spend(&mut self, items: usize) -> Result<usize> {
        let Some(left) = self.items_left.checked_sub(items) else {
            let kind = ErrorKind::too_large("items in one record", MAX_RECORD_ITEMS);
            return Err(self.input.error(kind));
        };
        self.items_left = left;
        Ok(items)
    }

    /// The 32-bit length of a list.
    #[inline]
    pub fn count(&mut self) -> Result<usize> {
        let count = self.input.length()?;
        self.spend(count)
    }

    /// The 16-bit length of a list.
    pub(super) fn short_count(&mut self) -> Result<usize> {
        let count = self.input.u16()?;
        self.spend(count.into())
    }

    #[inline]
    pub fn property_count(&mut self) -> Result<usize> {
        match self.input.u16()? {
            LONG_COUNT if self.version.major >= since::LONG_PROPERTY_COUNTS => self.count(),
            count => self.spend(count.into()),
        }
    }

    /// How many slots a port of a node has.
    #[inline]
    pub fn slot_count(&mut self, is_list: bool) -> Result<usize> {
        self.spend(1)?;
        if is_list { self.input.u16().map(usize::from) } else { Ok(1) }
    }

    pub(super) fn list<T>(
        &mut self,
        count: usize,
        mut item: impl FnMut(&mut Self) -> Result<T>,
    ) -> Result<Vec<T>> {
        let mut items = Vec::with_capacity(count.min(MAX_PRESIZED_ITEMS));
        for _ in 0..count {
            items.push(item(self)?);
        }
        Ok(items)
    }

    /// Starts a graph inside a property, if it is not nested too deeply.
    pub fn enter_graph(&mut self) -> Result<()> {
        if self.graph_depth == MAX_GRAPH_DEPTH {
            return Err(self.input.error(ErrorKind::too_large("nested graphs", MAX_GRAPH_DEPTH)));
        }
        self.graph_depth += 1;
        Ok(())
    }

    pub fn leave_graph(&mut self) {
        self.graph_depth -= 1;
    }

    /// Reads a graph inside a property with `read`.
    pub(super) fn nested<T>(&mut self, read: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        self.enter_graph()?;
        read(self).inspect(|_| self.leave_graph())
    }
}
