//! The values that live in a dump's constant pool.

use std::fmt;
use std::sync::Arc;

use super::{Class, EnumValue, Field, Method, NodeClass, NodeRef, Position, Signature, Text};

/// A pooled value of any kind. Cloning is cheap, and equality compares contents.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Entry {
    /// A string. Java values with no encoding of their own, such as stamps, are strings too.
    String(Text),
    /// A constant of a Java enum.
    Enum(Arc<EnumValue>),
    /// A Java class.
    Class(Arc<Class>),
    /// A Java method.
    Method(Arc<Method>),
    /// A kind of node.
    NodeClass(Arc<NodeClass>),
    /// A Java field.
    Field(Arc<Field>),
    /// A method's parameter and return types.
    Signature(Arc<Signature>),
    /// A place in the source, with its callers. From version 4.0.
    Position(Arc<Position>),
    /// A mention of a node. From version 5.0.
    Node(Arc<NodeRef>),
}

impl fmt::Display for Entry {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::String(text) => f.write_str(text),
            Self::Enum(value) => value.fmt(f),
            Self::Class(class) => f.write_str(&class.name),
            Self::Method(method) => method.fmt(f),
            Self::NodeClass(class) => f.write_str(&class.name),
            Self::Field(field) => field.fmt(f),
            Self::Signature(signature) => signature.fmt(f),
            Self::Position(position) => position.fmt(f),
            Self::Node(node) => node.fmt(f),
        }
    }
}
