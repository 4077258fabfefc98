//! Reads record bytes.

use super::bag::{Bag, is_byte};
use super::objects::{self, Pointers};
use super::position::in_item;
use crate::types::schema::{ErrorKind, MAX_DEPTH, Result, wire};

/// Reads a value from the whole of `bytes`, which must have been written under the same schema.
#[inline]
pub fn decode<T: Bag>(bytes: &[u8]) -> Result<T> {
    let mut input = Decoder::new(bytes, Pointers::NoneMet);
    let value = T::decode_from(&mut input);
    if matches!(input.pointers, Pointers::Met) {
        return objects::decode(bytes);
    }
    let value = value?;
    input.bytes.finish()?;
    Ok(value)
}

/// Where a [`Bag`] reads itself from.
#[derive(Debug)]
pub struct Decoder<'a> {
    pub(super) bytes: wire::Reader<'a>,
    depth: usize,
    pub(super) pointers: Pointers<'a>,
}

impl<'a> Decoder<'a> {
    #[inline]
    pub(super) fn new(bytes: &'a [u8], pointers: Pointers<'a>) -> Self {
        Self { bytes: wire::Reader::new(bytes), depth: 0, pointers }
    }

    /// Reads a struct or enum, within the limit on nesting.
    #[doc(hidden)]
    #[inline(always)]
    pub fn nested<T>(&mut self, read: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        if self.depth == MAX_DEPTH {
            return Err(ErrorKind::TooDeep.into());
        }
        self.depth += 1;
        let result = read(self);
        self.depth -= 1;
        result
    }

    /// Reads a field, and names it in any error.
    #[inline(always)]
    pub(super) fn field<T: Bag>(&mut self, name: &str) -> Result<T> {
        T::decode_from(self).map_err(|error| error.in_field(name))
    }

    /// Reads which variant of an enum follows. The caller checks that there is such a variant.
    #[doc(hidden)]
    #[inline]
    pub fn variant(&mut self) -> Result<usize> {
        self.bytes.usize()
    }

    #[inline]
    pub(super) fn item<T: Bag>(&mut self, position: usize) -> Result<T> {
        T::decode_from(self).map_err(|error| in_item(error, position))
    }

    pub(super) fn scan_items<T: Bag>(&mut self, count: usize) -> Result<()> {
        if is_byte::<T>() {
            return self.bytes.take(count).map(drop);
        }
        (0..count).try_for_each(|position| T::scan(self).map_err(|error| in_item(error, position)))
    }

    pub(super) fn scan_list<T: Bag>(&mut self) -> Result<()> {
        let count = self.bytes.count()?;
        self.scan_items::<T>(count)
    }
}
