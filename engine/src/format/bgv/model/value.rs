//! Properties and their values.

use std::fmt;
use std::sync::Arc;

use super::{Entry, Graph, Method, Position, Text};

/// The value of a property, or an argument of a title.
///
/// Floats compare by their bits, so a value always equals itself, NaN included.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Value {
    /// Java's `null`.
    Null,
    /// A string, class, method or other pooled value.
    Entry(Entry),
    /// A 32-bit integer.
    Int(i32),
    /// A 64-bit integer.
    Long(i64),
    /// A 64-bit float.
    Double(f64),
    /// A 32-bit float.
    Float(f32),
    /// True or false.
    Bool(bool),
    /// An array of pooled values, which may be null or of mixed kinds.
    Entries(Vec<Option<Entry>>),
    /// An array of integers.
    Ints(Vec<i32>),
    /// An array of floats.
    Doubles(Vec<f64>),
    /// A nested graph, whose node ids are its own.
    Graph(Arc<Graph>),
}

impl Value {
    /// The string, if this is one.
    pub fn as_str(&self) -> Option<&str> {
        if let Self::Entry(Entry::String(text)) = self { Some(text) } else { None }
    }

    /// The integer, if this is one of either width.
    pub fn as_i64(&self) -> Option<i64> {
        match *self {
            Self::Int(number) => Some(number.into()),
            Self::Long(number) => Some(number),
            _ => None,
        }
    }

    /// The method, if this is one.
    pub fn as_method(&self) -> Option<&Arc<Method>> {
        if let Self::Entry(Entry::Method(method)) = self { Some(method) } else { None }
    }

    /// The source position, if this is one.
    pub fn as_position(&self) -> Option<&Arc<Position>> {
        if let Self::Entry(Entry::Position(position)) = self { Some(position) } else { None }
    }

    /// The nested graph, if this is one.
    pub fn as_graph(&self) -> Option<&Arc<Graph>> {
        if let Self::Graph(graph) = self { Some(graph) } else { None }
    }
}

impl PartialEq for Value {
    fn eq(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Null, Self::Null) => true,
            (Self::Entry(a), Self::Entry(b)) => a == b,
            (Self::Int(a), Self::Int(b)) => a == b,
            (Self::Long(a), Self::Long(b)) => a == b,
            (Self::Double(a), Self::Double(b)) => a.to_bits() == b.to_bits(),
            (Self::Float(a), Self::Float(b)) => a.to_bits() == b.to_bits(),
            (Self::Bool(a), Self::Bool(b)) => a == b,
            (Self::Entries(a), Self::Entries(b)) => a == b,
            (Self::Ints(a), Self::Ints(b)) => a == b,
            (Self::Doubles(a), Self::Doubles(b)) => {
                a.iter().map(|x| x.to_bits()).eq(b.iter().map(|x| x.to_bits()))
            }
            (Self::Graph(a), Self::Graph(b)) => a == b,
            _ => false,
        }
    }
}

impl Eq for Value {}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Null => f.write_str("null"),
            Self::Entry(entry) => entry.fmt(f),
            Self::Int(number) => write!(f, "{number}"),
            Self::Long(number) => write!(f, "{number}"),
            Self::Double(number) => write!(f, "{number:?}"),
            Self::Float(number) => write!(f, "{number:?}"),
            Self::Bool(flag) => write!(f, "{flag}"),
            Self::Entries(entries) => {
                f.write_str("[")?;
                for (index, entry) in entries.iter().enumerate() {
                    let separator = if index == 0 { "" } else { ", " };
                    write!(f, "{separator}{}", Self::from(entry.clone()))?;
                }
                f.write_str("]")
            }
            Self::Ints(numbers) => write!(f, "{numbers:?}"),
            Self::Doubles(numbers) => write!(f, "{numbers:?}"),
            Self::Graph(graph) => write!(f, "graph of {} nodes", graph.nodes.len()),
        }
    }
}

impl From<Entry> for Value {
    fn from(entry: Entry) -> Self {
        Self::Entry(entry)
    }
}

impl From<Option<Entry>> for Value {
    fn from(entry: Option<Entry>) -> Self {
        entry.map_or(Self::Null, Self::Entry)
    }
}

impl From<&str> for Value {
    fn from(text: &str) -> Self {
        Self::Entry(Entry::String(text.into()))
    }
}

impl From<i32> for Value {
    fn from(number: i32) -> Self {
        Self::Int(number)
    }
}

impl From<f64> for Value {
    fn from(number: f64) -> Self {
        Self::Double(number)
    }
}

impl From<bool> for Value {
    fn from(flag: bool) -> Self {
        Self::Bool(flag)
    }
}

/// Named values, in the order of the file. That order comes from a hash map and means nothing.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Properties(Vec<(Text, Value)>);

impl Properties {
    /// No properties.
    pub fn new() -> Self {
        Self::default()
    }

    /// The value called `key`. Should a key occur twice, the later value wins.
    pub fn get(&self, key: &str) -> Option<&Value> {
        self.0.iter().rev().find(|(name, _)| **name == *key).map(|(_, value)| value)
    }

    /// Appends a property.
    pub fn push(&mut self, key: impl Into<Text>, value: impl Into<Value>) {
        self.0.push((key.into(), value.into()));
    }

    /// Every key with its value.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = (&Text, &Value)> + Clone {
        self.0.iter().map(|(key, value)| (key, value))
    }

    /// The number of properties.
    pub fn len(&self) -> usize {
        self.0.len()
    }

    /// Whether there are none.
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }
}

impl<K: Into<Text>> FromIterator<(K, Value)> for Properties {
    fn from_iter<I: IntoIterator<Item = (K, Value)>>(pairs: I) -> Self {
        Self(pairs.into_iter().map(|(key, value)| (key.into(), value)).collect())
    }
}

impl From<Vec<(Text, Value)>> for Properties {
    fn from(pairs: Vec<(Text, Value)>) -> Self {
        Self(pairs)
    }
}
