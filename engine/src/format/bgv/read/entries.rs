//! Pool references, and the definitions inside them.
//!
//! A definition's kind is checked before its contents are read. Kinds form layers, so that bounds
//! the recursion; only source positions can hold their own kind, and they are read in a loop.

use std::io::Read;
use std::sync::Arc;

use super::Decoder;
use super::pool::Slot;
use crate::format::bgv::limits::MAX_CALLER_DEPTH;
use crate::format::bgv::wire::{pool, since};
use crate::format::bgv::{
    Class, Entry, EnumValue, Error, ErrorKind, Field, Location, Method, NodeClass, NodeRef, Pooled,
    Port, Position, Result, Signature, Text,
};

impl<R: Read> Decoder<R> {
    /// Reads a reference and gives its slot, or `None` for null. A definition must be of the kind
    /// `expected`, if there is one. The tag of a back-reference is ignored: in real dumps it lies.
    #[inline(always)]
    pub fn reference(&mut self, expected: Option<u8>) -> Result<Option<u16>> {
        match self.input.u8()? {
            pool::NULL => Ok(None),
            pool::NEW => self.definition(expected).map(Some),
            pool::STRING..=pool::NODE => self.input.u16().map(Some),
            other => Err(self.input.invalid("pool tag", other, 1)),
        }
    }

    #[inline]
    pub fn slot(&self, slot: u16) -> Result<&Slot> {
        self.pool.get(slot).ok_or_else(|| self.input.error(ErrorKind::UndefinedSlot(slot)))
    }

    #[cold]
    pub fn wrong_kind(&self, expected: u8, found: u8) -> Error {
        let (expected, found) = (pool::describe(expected), pool::describe(found));
        self.input.error(ErrorKind::WrongKind { expected, found })
    }

    pub(super) fn entry(&mut self) -> Result<Option<Entry>> {
        self.reference(None)?.map(|slot| Ok(self.slot(slot)?.entry.clone())).transpose()
    }

    pub(super) fn optional<T: Pooled>(&mut self) -> Result<Option<T>> {
        self.reference(Some(T::KIND))?.map(|slot| self.resolve(slot)).transpose()
    }

    pub(super) fn required<T: Pooled>(&mut self) -> Result<T> {
        self.optional()?.ok_or_else(|| self.wrong_kind(T::KIND, pool::NULL))
    }

    fn resolve<T: Pooled>(&self, slot: u16) -> Result<T> {
        let entry = &self.slot(slot)?.entry;
        T::from_entry(entry).ok_or_else(|| self.wrong_kind(T::KIND, entry.kind()))
    }

    pub fn text(&mut self) -> Result<Text> {
        let length = self.input.length()?;
        Ok(to_text(self.input.take(length)?))
    }

    fn slot_and_kind(&mut self, expected: Option<u8>) -> Result<(u16, u8)> {
        match (self.input.u16()?, self.input.u8()?, expected) {
            (_, kind, Some(expected)) if kind != expected => Err(self.wrong_kind(expected, kind)),
            (slot, kind, _) => Ok((slot, kind)),
        }
    }

    #[inline(never)]
    fn definition(&mut self, expected: Option<u8>) -> Result<u16> {
        let (slot, kind) = self.slot_and_kind(expected)?;
        let entry = match kind {
            pool::STRING => Entry::String(self.text()?),
            pool::ENUM => {
                let value = EnumValue { class: self.required()?, ordinal: self.input.i32()? };
                Entry::Enum(Arc::new(value))
            }
            pool::CLASS => Entry::Class(Arc::new(self.class()?)),
            pool::METHOD => Entry::Method(Arc::new(self.method()?)),
            pool::NODE_CLASS => Entry::NodeClass(Arc::new(self.node_class()?)),
            pool::FIELD => Entry::Field(Arc::new(Field {
                holder: self.required()?,
                name: self.required()?,
                type_name: self.required()?,
                modifiers: self.input.i32()?,
            })),
            pool::SIGNATURE => {
                let count = self.short_count()?;
                let parameters = self.list(count, Self::required)?;
                Entry::Signature(Arc::new(Signature { parameters, returns: self.required()? }))
            }
            pool::POSITION => return self.positions(slot).map(|()| slot),
            pool::NODE => {
                self.require_version(since::NODE_ENTRIES, "nodes as values")?;
                Entry::Node(Arc::new(NodeRef { id: self.input.i32()?, class: self.required()? }))
            }
            other => return Err(self.input.invalid("kind of pool entry", other, 1)),
        };
        self.pool.define(slot, entry, 0).map_err(|kind| self.input.error(kind))?;
        Ok(slot)
    }

    fn class(&mut self) -> Result<Class> {
        let name = self.text()?;
        let constants = match self.input.u8()? {
            0 => None,
            1 => Some(self.count().and_then(|count| self.list(count, Self::required))?),
            other => return Err(self.input.invalid("kind of class", other, 1)),
        };
        Ok(Class { name, constants })
    }

    fn method(&mut self) -> Result<Method> {
        Ok(Method {
            holder: self.required()?,
            name: self.required()?,
            signature: self.required()?,
            modifiers: self.input.i32()?,
            code: match self.input.i32()? {
                -1 => None,
                length @ 0.. => Some(self.input.take(length as usize)?.to_vec()),
                length => return Err(self.input.invalid("length", length, 4)),
            },
        })
    }

    fn node_class(&mut self) -> Result<NodeClass> {
        let name = if self.version.major < since::POOLED_NODE_CLASS_NAMES {
            self.text()?
        } else {
            self.required::<Arc<Class>>()?.name.clone()
        };
        let name_template = self.text()?;
        Ok(NodeClass {
            name,
            name_template,
            inputs: self.ports(true)?,
            successors: self.ports(false)?,
        })
    }

    fn ports(&mut self, typed: bool) -> Result<Vec<Port>> {
        let count = self.short_count()?;
        self.list(count, |this| {
            let (is_list, name) = (this.input.u8()? != 0, this.required()?);
            Ok(Port { name, is_list, input_type: if typed { this.optional()? } else { None } })
        })
    }

    /// Defines a position in `slot`, and any of its callers that are defined along with it.
    fn positions(&mut self, mut slot: u16) -> Result<()> {
        self.require_version(since::POSITIONS, "source positions")?;
        let too_deep = || ErrorKind::too_large("frames in a source position", MAX_CALLER_DEPTH);
        let mut unfinished = Vec::new();
        loop {
            let (method, bci) = (self.required()?, self.input.i32()?);
            unfinished.push((slot, method, bci, self.locations()?));
            if self.input.peek(1) != [pool::NEW] {
                break;
            }
            if unfinished.len() == MAX_CALLER_DEPTH {
                return Err(self.input.error(too_deep()));
            }
            self.input.u8()?;
            slot = self.slot_and_kind(Some(pool::POSITION))?.0;
        }
        let (mut caller, mut frames) = match self.reference(Some(pool::POSITION))? {
            Some(slot) => (Some(self.resolve(slot)?), self.slot(slot)?.frames),
            None => (None, 0),
        };
        if frames + unfinished.len() > MAX_CALLER_DEPTH {
            return Err(self.input.error(too_deep()));
        }
        for (slot, method, bci, locations) in unfinished.into_iter().rev() {
            let position = Arc::new(Position { method, bci, locations, caller });
            frames += 1;
            self.pool.define(slot, position.to_entry(), frames).map_err(|e| self.input.error(e))?;
            caller = Some(position);
        }
        Ok(())
    }

    fn locations(&mut self) -> Result<Vec<Location>> {
        let mut locations = Vec::new();
        while let Some(file) = self.optional()? {
            self.spend(1)?;
            if self.version.major < since::LOCATION_LISTS {
                let (language, line) = (Text::default(), self.input.i32()?);
                return Ok(vec![Location { file, language, line, start: -1, end: -1 }]);
            }
            let length = self.input.length()?;
            let language = self.input.take(length)?;
            if language != self.language.as_bytes() {
                self.language = to_text(language);
            }
            let (line, start, end) = (self.input.i32()?, self.input.i32()?, self.input.i32()?);
            locations.push(Location { file, language: self.language.clone(), line, start, end });
        }
        Ok(locations)
    }
}

fn to_text(bytes: &[u8]) -> Text {
    // The strict check is several times faster than the lossy one, and nearly always passes.
    str::from_utf8(bytes).map_or_else(|_| String::from_utf8_lossy(bytes).into(), Text::from)
}
