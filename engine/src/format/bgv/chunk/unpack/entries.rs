//! Pool entries. As in the BGV reader, a child's kind is checked before it is decoded, which bounds
//! the recursion, and the callers of a position are decoded in a loop.

use std::sync::Arc;

use super::Unpacker;
use crate::format::bgv::chunk::bytes::{Cursor, Malformed, Result};
use crate::format::bgv::wire::pool;
use crate::format::bgv::{
    Class, Entry, EnumValue, Field, Location, Method, NodeClass, NodeRef, Pooled, Port, Position,
    Signature,
};

impl Unpacker<'_> {
    pub(super) fn entry(&mut self, number: usize) -> Result<Option<Entry>> {
        if number != 0 && self.entries.get(number).ok_or(Malformed)?.is_none() {
            for number in self.missing_callers(number)?.into_iter().rev().chain([number]) {
                self.entries[number] = Some(self.decode(number)?);
            }
        }
        Ok(self.entries.get(number).cloned().flatten())
    }

    pub(super) fn optional<T: Pooled>(&mut self, number: usize) -> Result<Option<T>> {
        match self.tables.entries.get(number) {
            _ if number == 0 => Ok(None),
            Some([kind, ..]) if *kind == T::KIND => {
                Ok(self.entry(number)?.as_ref().and_then(T::from_entry))
            }
            _ => Err(Malformed),
        }
    }

    pub(super) fn required<T: Pooled>(&mut self, number: usize) -> Result<T> {
        self.optional(number)?.ok_or(Malformed)
    }

    fn child<T: Pooled>(&mut self, bytes: &mut Cursor<'_>, parent: usize) -> Result<T> {
        self.required(bytes.child(parent)?)
    }

    /// The callers of a position that have yet to be decoded, innermost first.
    fn missing_callers(&self, mut number: usize) -> Result<Vec<usize>> {
        let mut missing = Vec::new();
        while let Some([pool::POSITION, rest @ ..]) = self.tables.entries.get(number) {
            match Cursor(rest).child(number)? {
                caller if caller == 0 || self.entries[caller].is_some() => break,
                caller => number = caller,
            }
            missing.push(number);
        }
        Ok(missing)
    }

    fn decode(&mut self, number: usize) -> Result<Entry> {
        let bytes = &mut self.item(&self.tables.entries, number)?;
        Ok(match bytes.byte()? {
            pool::STRING => Entry::String(str::from_utf8(bytes.0).map_err(|_| Malformed)?.into()),
            pool::ENUM => Entry::Enum(Arc::new(EnumValue {
                class: self.child(bytes, number)?,
                ordinal: bytes.signed()?,
            })),
            pool::CLASS => Entry::Class(Arc::new(Class {
                name: self.child(bytes, number)?,
                constants: match bytes.byte()? {
                    0 => None,
                    _ => Some(bytes.list(|bytes| self.child(bytes, number))?),
                },
            })),
            pool::METHOD => Entry::Method(Arc::new(Method {
                holder: self.child(bytes, number)?,
                name: self.child(bytes, number)?,
                signature: self.child(bytes, number)?,
                modifiers: bytes.signed()?,
                code: (bytes.byte()? != 0).then(|| bytes.0.to_vec()),
            })),
            pool::NODE_CLASS => Entry::NodeClass(Arc::new(NodeClass {
                name: self.child(bytes, number)?,
                name_template: self.child(bytes, number)?,
                inputs: bytes.list(|bytes| self.port(bytes, number))?,
                successors: bytes.list(|bytes| self.port(bytes, number))?,
            })),
            pool::FIELD => Entry::Field(Arc::new(Field {
                holder: self.child(bytes, number)?,
                name: self.child(bytes, number)?,
                type_name: self.child(bytes, number)?,
                modifiers: bytes.signed()?,
            })),
            pool::SIGNATURE => Entry::Signature(Arc::new(Signature {
                parameters: bytes.list(|bytes| self.child(bytes, number))?,
                returns: self.child(bytes, number)?,
            })),
            pool::POSITION => Entry::Position(Arc::new(self.position(bytes, number)?)),
            pool::NODE => Entry::Node(Arc::new(NodeRef {
                id: bytes.signed()?,
                class: self.child(bytes, number)?,
            })),
            _ => return Err(Malformed),
        })
    }

    fn port(&mut self, bytes: &mut Cursor<'_>, number: usize) -> Result<Port> {
        Ok(Port {
            name: self.child(bytes, number)?,
            is_list: bytes.byte()? != 0,
            input_type: self.optional(bytes.child(number)?)?,
        })
    }

    fn position(&mut self, bytes: &mut Cursor<'_>, number: usize) -> Result<Position> {
        let caller: Option<Arc<Position>> = self.optional(bytes.child(number)?)?;
        let (method, bci) = (self.child(bytes, number)?, bytes.signed()?);
        let mut locations = bytes.list(|bytes| {
            Ok(Location {
                file: self.child(bytes, number)?,
                language: self.child(bytes, number)?,
                line: bytes.signed()?,
                start: bytes.signed()?,
                end: bytes.signed()?,
            })
        })?;
        let callers = caller.as_ref().map_or(&[][..], |caller| &caller.locations);
        let repeated = &callers[callers.len().checked_sub(bytes.index()?).ok_or(Malformed)?..];
        self.spend(size_of_val(repeated))?;
        locations.extend_from_slice(repeated);
        Ok(Position { method, bci, locations, caller })
    }
}
