//! The one order in which sets and maps are written.

use std::cmp::Ordering;

use super::Reader;
use crate::types::schema::{IntType, Type, TypeGraph, TypeRef};

/// How the items of a set, or the keys of a map, are sorted.
///
/// The common key types keep their natural order, so that a `BTreeMap` of them needs no sorting.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Order {
    /// By value: `char`, and unsigned integers wider than a byte.
    Unsigned,
    /// By value: signed integers wider than a byte.
    Signed,
    /// By value: `i8`.
    SignedByte,
    /// By contents: strings and lists of `u8`.
    Text,
    /// By record bytes: all other types.
    Bytes,
}

impl Order {
    /// The order for keys of this type.
    pub(crate) fn of(types: &TypeGraph, key: TypeRef) -> Self {
        match types[key] {
            Type::Int(IntType::U8) => Self::Bytes,
            Type::Int(IntType::I8) => Self::SignedByte,
            Type::Int(int) if int.is_signed() => Self::Signed,
            Type::Int(_) | Type::Char => Self::Unsigned,
            Type::String => Self::Text,
            Type::List(item) if types.is_byte(item) => Self::Text,
            _ => Self::Bytes,
        }
    }

    /// Compares the record bytes of two keys.
    #[inline]
    pub fn compare(self, a: &[u8], b: &[u8]) -> Ordering {
        let (mut left, mut right) = (Reader::new(a), Reader::new(b));
        match self {
            Self::Unsigned => left.u128().ok().cmp(&right.u128().ok()),
            Self::Signed => left.i128().ok().cmp(&right.i128().ok()),
            Self::SignedByte => left.i8().ok().cmp(&right.i8().ok()),
            Self::Text => left.bytes().ok().cmp(&right.bytes().ok()),
            Self::Bytes => a.cmp(b),
        }
    }
}
