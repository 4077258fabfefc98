//! Pool references, and the definitions inside them.

use std::sync::Arc;

use super::encoder::{Encoder, Result};
use crate::format::bgv::limits::MAX_CALLER_DEPTH;
use crate::format::bgv::wire::{pool, since};
use crate::format::bgv::{Class, Entry, ErrorKind, Location, Method, NodeClass, Pooled, Position};

impl Encoder {
    pub fn required(&mut self, value: &impl Pooled) -> Result {
        self.entry(&value.to_entry())
    }

    pub fn optional(&mut self, value: Option<&impl Pooled>) -> Result {
        self.nullable(value.map(Pooled::to_entry).as_ref())
    }

    pub fn nullable(&mut self, entry: Option<&Entry>) -> Result {
        match entry {
            Some(entry) => self.entry(entry)?,
            None => self.bytes.push(pool::NULL),
        }
        Ok(())
    }

    pub fn entry(&mut self, entry: &Entry) -> Result {
        if let Some(slot) = self.pool.find(entry) {
            self.tagged(entry.kind(), &slot.to_be_bytes());
            return Ok(());
        }
        let major = self.version.major;
        match entry {
            Entry::Position(_) | Entry::Node(_) if major < since::POSITIONS => {
                self.as_string(entry)
            }
            Entry::Node(node) if major < since::NODE_ENTRIES => self.required(&node.class),
            Entry::Position(position) => self.positions(position),
            Entry::String(text) => self.define(entry, |this| this.blob(text.as_bytes())),
            Entry::Class(class) => self.define(entry, |this| this.class(class)),
            Entry::Method(method) => self.define(entry, |this| this.method(method)),
            Entry::NodeClass(class) => self.define(entry, |this| this.node_class(class)),
            Entry::Enum(value) => self.define(entry, |this| {
                this.required(&value.class)?;
                this.i32(value.ordinal);
                Ok(())
            }),
            Entry::Field(field) => self.define(entry, |this| {
                this.required(&field.holder)?;
                this.required(&field.name)?;
                this.required(&field.type_name)?;
                this.i32(field.modifiers);
                Ok(())
            }),
            Entry::Signature(signature) => self.define(entry, |this| {
                this.short_length(signature.parameters.len(), "parameters")?;
                signature.parameters.iter().try_for_each(|name| this.required(name))?;
                this.required(&signature.returns)
            }),
            Entry::Node(node) => self.define(entry, |this| {
                this.i32(node.id);
                this.required(&node.class)
            }),
        }
    }

    fn define(&mut self, entry: &Entry, contents: impl FnOnce(&mut Self) -> Result) -> Result {
        let slot = self.begin_definition(entry.kind());
        contents(self)?;
        self.pool.fill(slot, entry.clone());
        Ok(())
    }

    fn begin_definition(&mut self, kind: u8) -> u16 {
        let slot = self.pool.reserve();
        self.tagged(pool::NEW, &slot.to_be_bytes()).bytes.push(kind);
        slot
    }

    fn class(&mut self, class: &Class) -> Result {
        self.blob(class.name.as_bytes())?;
        self.bytes.push(class.constants.is_some().into());
        let Some(constants) = &class.constants else { return Ok(()) };
        self.length(constants.len())?;
        constants.iter().try_for_each(|name| self.required(name))
    }

    fn method(&mut self, method: &Method) -> Result {
        self.required(&method.holder)?;
        self.required(&method.name)?;
        self.required(&method.signature)?;
        self.i32(method.modifiers);
        match &method.code {
            Some(code) => self.blob(code)?,
            None => self.i32(-1),
        }
        Ok(())
    }

    fn node_class(&mut self, class: &NodeClass) -> Result {
        if self.version.major < since::POOLED_NODE_CLASS_NAMES {
            self.blob(class.name.as_bytes())?;
        } else {
            self.required(&Arc::new(Class::new(class.name.clone())))?;
        }
        self.blob(class.name_template.as_bytes())?;
        self.short_length(class.inputs.len(), "input ports")?;
        for port in &class.inputs {
            self.bytes.push(port.is_list.into());
            self.required(&port.name)?;
            self.optional(port.input_type.as_ref())?;
        }
        self.short_length(class.successors.len(), "successor ports")?;
        for port in &class.successors {
            self.bytes.push(port.is_list.into());
            self.required(&port.name)?;
        }
        Ok(())
    }

    /// Defines a position and those of its callers that the pool lacks, without recursion.
    fn positions(&mut self, innermost: &Arc<Position>) -> Result {
        if innermost.frames().nth(MAX_CALLER_DEPTH).is_some() {
            return Err(ErrorKind::too_large("frames in a source position", MAX_CALLER_DEPTH));
        }
        let mut unfinished = Vec::new();
        let mut next = Some(innermost);
        while let Some(position) = next.filter(|p| self.pool.find(&p.to_entry()).is_none()) {
            unfinished.push((self.begin_definition(pool::POSITION), position.to_entry()));
            self.required(&position.method)?;
            self.i32(position.bci);
            self.locations(&position.locations)?;
            next = position.caller.as_ref();
        }
        self.optional(next)?;
        unfinished.into_iter().rev().for_each(|(slot, entry)| self.pool.fill(slot, entry));
        Ok(())
    }

    fn locations(&mut self, locations: &[Location]) -> Result {
        for location in locations {
            self.required(&location.file)?;
            if self.version.major < since::LOCATION_LISTS {
                self.i32(location.line);
                return Ok(());
            }
            self.blob(location.language.as_bytes())?;
            [location.line, location.start, location.end].into_iter().for_each(|n| self.i32(n));
        }
        self.nullable(None)
    }
}
