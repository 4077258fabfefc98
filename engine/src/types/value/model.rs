//! A value of any type.

use std::hash::{Hash, Hasher};
use std::mem::discriminant;
use std::net::IpAddr;
use std::time::{Duration, SystemTime};

use super::{Blob, Time};
use crate::types::schema::Name;

/// A record, or a part of one, without its Rust type.
///
/// A newtype, `Some` or a pointer that shares nothing is simply its contents. Floats are equal if
/// their bits are. A value displays on one line, with control characters escaped.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Value {
    /// `None`, `()`, a struct without fields, or a `Weak` without a target.
    Null,
    /// A `Some` or a pointer, where its contents alone would be ambiguous, as in `Some(None)`.
    Some(Box<Value>),
    /// A `bool`.
    Bool(bool),
    /// An integer.
    Int(i128),
    /// An integer above `i128::MAX`.
    HugeInt(u128),
    /// An `f32`.
    F32(f32),
    /// An `f64`.
    F64(f64),
    /// Text, a character, or a path that is UTF-8.
    String(String),
    /// A byte string, or a path that is not UTF-8.
    Bytes(Vec<u8>),
    /// The JSON text of a serde type.
    Json(String),
    /// A UUID.
    Uuid([u8; 16]),
    /// A generated key.
    Id([u8; 16]),
    /// An IP address.
    Ip(IpAddr),
    /// A point in time or a length of time.
    Time(Time),
    /// A list, array, set, tuple or tuple struct, or a key of several fields.
    List(Vec<Value>),
    /// The keys and values of a map.
    Map(Vec<(Value, Value)>),
    /// The fields of a struct.
    Struct(Vec<(Name, Value)>),
    /// A variant, and its fields in the form that a struct would have.
    Variant(Name, Option<Box<Value>>),
    /// A pointer to the object at this position in the enclosing [`Graph`](Self::Graph).
    Ref(usize),
    /// A whole record, followed by its objects: the targets that several pointers share, that a
    /// `Weak` points to, or that lie too far down a chain to be nested.
    Graph(Box<Value>, Vec<Value>),
    /// The hash and length of a file.
    Blob(Blob),
}

impl Value {
    /// A struct with these fields.
    pub fn record(fields: impl IntoIterator<Item = (impl Into<Name>, impl Into<Self>)>) -> Self {
        Self::Struct(fields.into_iter().map(|(name, value)| (name.into(), value.into())).collect())
    }

    /// A list of these items.
    pub fn list(items: impl IntoIterator<Item = impl Into<Self>>) -> Self {
        Self::List(items.into_iter().map(Into::into).collect())
    }

    /// The named fields of a struct or variant.
    pub fn fields(&self) -> Option<&[(Name, Self)]> {
        match self {
            Self::Struct(fields) => Some(fields),
            Self::Variant(_, Some(inner)) | Self::Graph(inner, _) => inner.fields(),
            _ => None,
        }
    }

    /// The field of a struct or variant that has this name.
    pub fn get(&self, field: &str) -> Option<&Self> {
        self.fields()?.iter().find(|(name, _)| **name == *field).map(|(_, value)| value)
    }

    /// The text, if this is a [`String`](Self::String).
    pub fn as_str(&self) -> Option<&str> {
        if let Self::String(text) = self { Some(text) } else { None }
    }

    /// The integer, if this is one and fits in `T`.
    pub fn as_int<T: TryFrom<i128> + TryFrom<u128>>(&self) -> Option<T> {
        match *self {
            Self::Int(int) => int.try_into().ok(),
            Self::HugeInt(int) => int.try_into().ok(),
            _ => None,
        }
    }

    /// This value as the contents of a `Some`.
    pub(super) fn into_some(self) -> Self {
        match &self {
            Self::Null | Self::Some(_) => Self::Some(Box::new(self)),
            Self::Json(text) if text == "null" => Self::Some(Box::new(self)),
            _ => self,
        }
    }

    fn contents(&self) -> Contents<'_> {
        match self {
            Self::Null => Contents::Bits(0),
            Self::Bool(flag) => Contents::Bits(u128::from(*flag)),
            Self::Int(int) => Contents::Bits(int.cast_unsigned()),
            Self::HugeInt(int) => Contents::Bits(*int),
            Self::F32(float) => Contents::Bits(float.to_bits().into()),
            Self::F64(float) => Contents::Bits(float.to_bits().into()),
            Self::Ref(position) => Contents::Bits(*position as u128),
            Self::String(text) | Self::Json(text) => Contents::Bytes(text.as_bytes()),
            Self::Bytes(bytes) => Contents::Bytes(bytes),
            Self::Uuid(bytes) | Self::Id(bytes) => Contents::Bytes(bytes),
            Self::Blob(blob) => Contents::Blob(blob),
            Self::Ip(address) => Contents::Ip(address),
            Self::Time(time) => Contents::Time(time),
            Self::Some(inner) => Contents::Values(Some(inner), &[]),
            Self::List(items) => Contents::Values(None, items),
            Self::Graph(root, objects) => Contents::Values(Some(root), objects),
            Self::Map(entries) => Contents::Entries(entries),
            Self::Struct(fields) => Contents::Fields(fields),
            Self::Variant(name, fields) => Contents::Variant(name, fields.as_deref()),
        }
    }
}

/// What equality and hashing look at. They cannot be derived for `Value`, which holds floats.
#[derive(PartialEq, Eq, Hash)]
enum Contents<'a> {
    Bits(u128),
    Bytes(&'a [u8]),
    Blob(&'a Blob),
    Ip(&'a IpAddr),
    Time(&'a Time),
    Values(Option<&'a Value>, &'a [Value]),
    Entries(&'a [(Value, Value)]),
    Fields(&'a [(Name, Value)]),
    Variant(&'a Name, Option<&'a Value>),
}

impl PartialEq for Value {
    fn eq(&self, other: &Self) -> bool {
        discriminant(self) == discriminant(other) && self.contents() == other.contents()
    }
}

impl Eq for Value {}

impl Hash for Value {
    fn hash<H: Hasher>(&self, state: &mut H) {
        (discriminant(self), self.contents()).hash(state);
    }
}

macro_rules! from {
    ($($variant:ident: $($source:ty),+;)+) => {$($(
        impl From<$source> for Value {
            fn from(value: $source) -> Self {
                Self::$variant(value.into())
            }
        }
    )+)+};
}

from! {
    Bool: bool;
    Int: u8, u16, u32, u64, i8, i16, i32, i64, i128;
    F32: f32;
    F64: f64;
    String: char, &str, String, &String;
    Bytes: &[u8], Vec<u8>;
    Blob: Blob;
    Ip: IpAddr;
    Time: Time, Duration, SystemTime;
    List: Vec<Value>;
}

impl From<u128> for Value {
    fn from(int: u128) -> Self {
        int.try_into().map_or(Self::HugeInt(int), Self::Int)
    }
}

impl From<usize> for Value {
    fn from(int: usize) -> Self {
        Self::Int(int as i128)
    }
}

impl From<&Self> for Value {
    fn from(value: &Self) -> Self {
        value.clone()
    }
}

impl<T: Into<Self>> From<Option<T>> for Value {
    fn from(option: Option<T>) -> Self {
        option.map_or(Self::Null, |value| value.into().into_some())
    }
}

impl<A: Into<Self>, B: Into<Self>> From<(A, B)> for Value {
    fn from((a, b): (A, B)) -> Self {
        Self::List(vec![a.into(), b.into()])
    }
}

impl<A: Into<Self>, B: Into<Self>, C: Into<Self>> From<(A, B, C)> for Value {
    fn from((a, b, c): (A, B, C)) -> Self {
        Self::List(vec![a.into(), b.into(), c.into()])
    }
}
