//! Pool entries as shared allocations: their kind, identity, size and children.

use std::sync::Arc;

use super::{Class, Entry, EnumValue, Method, NodeClass, Position, Signature, Text};
use crate::format::bgv::wire::pool;

/// What a shared allocation costs at least, counts and fixed fields included.
const BASE_BYTES: usize = 64;

impl Entry {
    pub(crate) fn kind(&self) -> u8 {
        match self {
            Self::String(_) => pool::STRING,
            Self::Enum(_) => pool::ENUM,
            Self::Class(_) => pool::CLASS,
            Self::Method(_) => pool::METHOD,
            Self::NodeClass(_) => pool::NODE_CLASS,
            Self::Field(_) => pool::FIELD,
            Self::Signature(_) => pool::SIGNATURE,
            Self::Position(_) => pool::POSITION,
            Self::Node(_) => pool::NODE,
        }
    }

    /// Identifies the entry for as long as a clone of it lives.
    pub(crate) fn address(&self) -> usize {
        match self {
            Self::String(shared) => Arc::as_ptr(shared).addr(),
            Self::Enum(shared) => Arc::as_ptr(shared).addr(),
            Self::Class(shared) => Arc::as_ptr(shared).addr(),
            Self::Method(shared) => Arc::as_ptr(shared).addr(),
            Self::NodeClass(shared) => Arc::as_ptr(shared).addr(),
            Self::Field(shared) => Arc::as_ptr(shared).addr(),
            Self::Signature(shared) => Arc::as_ptr(shared).addr(),
            Self::Position(shared) => Arc::as_ptr(shared).addr(),
            Self::Node(shared) => Arc::as_ptr(shared).addr(),
        }
    }

    /// Roughly the memory that the entry takes without its children.
    pub(crate) fn own_bytes(&self) -> usize {
        let variable = match self {
            Self::String(text) => text.len(),
            Self::Class(class) => class.constants.as_deref().map_or(0, size_of_val),
            Self::Method(method) => method.code.as_ref().map_or(0, Vec::len),
            Self::NodeClass(class) => size_of_val(&*class.inputs) + size_of_val(&*class.successors),
            Self::Signature(signature) => size_of_val(&*signature.parameters),
            Self::Position(position) => size_of_val(&*position.locations),
            Self::Enum(_) | Self::Field(_) | Self::Node(_) => 0,
        };
        BASE_BYTES + variable
    }

    /// Visits the entries and strings that this one holds directly.
    pub(crate) fn for_each_child(&self, mut visit: impl FnMut(Entry)) {
        match self {
            Self::String(_) => {}
            Self::Enum(value) => visit(value.class.to_entry()),
            Self::Class(class) => {
                visit(class.name.to_entry());
                class.constants.iter().flatten().for_each(|name| visit(name.to_entry()));
            }
            Self::Method(method) => {
                visit(method.holder.to_entry());
                visit(method.name.to_entry());
                visit(method.signature.to_entry());
            }
            Self::NodeClass(class) => {
                visit(class.name.to_entry());
                visit(class.name_template.to_entry());
                for port in class.inputs.iter().chain(&class.successors) {
                    visit(port.name.to_entry());
                    port.input_type.iter().for_each(|kind| visit(kind.to_entry()));
                }
            }
            Self::Field(field) => {
                visit(field.holder.to_entry());
                visit(field.name.to_entry());
                visit(field.type_name.to_entry());
            }
            Self::Signature(signature) => {
                signature.parameters.iter().for_each(|name| visit(name.to_entry()));
                visit(signature.returns.to_entry());
            }
            Self::Position(position) => {
                visit(position.method.to_entry());
                for location in &position.locations {
                    visit(location.file.to_entry());
                    visit(location.language.to_entry());
                }
                position.caller.iter().for_each(|caller| visit(caller.to_entry()));
            }
            Self::Node(node) => visit(node.class.to_entry()),
        }
    }
}

/// The payload of one kind of [`Entry`], for the places in which only that kind may stand.
pub(crate) trait Pooled: Sized {
    const KIND: u8;

    fn from_entry(entry: &Entry) -> Option<Self>;

    fn to_entry(&self) -> Entry;

    /// The same as [`Entry::address`].
    fn address(&self) -> usize;
}

macro_rules! pooled {
    ($($payload:ty: $variant:ident, $kind:ident;)*) => {$(
        impl Pooled for $payload {
            const KIND: u8 = pool::$kind;

            fn from_entry(entry: &Entry) -> Option<Self> {
                if let Entry::$variant(shared) = entry { Some(Arc::clone(shared)) } else { None }
            }

            fn to_entry(&self) -> Entry {
                Entry::$variant(Arc::clone(self))
            }

            fn address(&self) -> usize {
                Arc::as_ptr(self).addr()
            }
        }
    )*};
}

pooled! {
    Text: String, STRING;
    Arc<EnumValue>: Enum, ENUM;
    Arc<Class>: Class, CLASS;
    Arc<Method>: Method, METHOD;
    Arc<NodeClass>: NodeClass, NODE_CLASS;
    Arc<Signature>: Signature, SIGNATURE;
    Arc<Position>: Position, POSITION;
}
