//! Writes record bytes.

use std::mem;

use super::objects::Outgoing;
use super::{Bag, Contents};
use crate::types::schema::{ErrorKind, MAX_DEPTH, Result, wire};

/// Appends the record bytes of `value`. After an error, `out` is as it was.
#[inline]
pub fn encode<T: Contents + ?Sized>(value: &T, out: &mut Vec<u8>) -> Result<()> {
    let start = out.len();
    let mut encoder = Encoder { bytes: mem::take(out), depth: 0, objects: None };
    let mut result = value.encode_contents(&mut encoder);
    if encoder.objects.is_some() && result.is_ok() {
        result = encoder.write_objects(start, &|encoder| value.encode_contents(encoder));
    }
    *out = encoder.bytes;
    result.inspect_err(|_| out.truncate(start))
}

/// Where a [`Bag`] writes itself.
#[derive(Debug)]
pub struct Encoder {
    pub(super) bytes: Vec<u8>,
    depth: usize,
    /// Made when the first pointer is met.
    pub(super) objects: Option<Box<Outgoing>>,
}

impl Encoder {
    /// Writes a struct or enum, within the limit on nesting.
    #[doc(hidden)]
    #[inline(always)]
    pub fn nested(&mut self, write: impl FnOnce(&mut Self) -> Result<()>) -> Result<()> {
        if self.depth == MAX_DEPTH {
            return Err(ErrorKind::TooDeep.into());
        }
        self.depth += 1;
        let result = write(self);
        self.depth -= 1;
        result
    }

    /// Writes a field, and names it in any error.
    #[inline(always)]
    pub(super) fn field<T: Bag>(&mut self, name: &str, value: &T) -> Result<()> {
        value.encode_to(self).map_err(|error| error.in_field(name))
    }

    /// Writes which variant of an enum follows, by its position in the schema.
    #[doc(hidden)]
    #[inline]
    pub fn variant(&mut self, position: usize) {
        self.count(position);
    }

    #[inline]
    pub(super) fn count(&mut self, count: usize) {
        wire::put_count(&mut self.bytes, count);
    }

    #[inline]
    pub(super) fn items<'a, T: Bag + 'a>(
        &mut self,
        items: impl IntoIterator<Item = &'a T>,
    ) -> Result<()> {
        for (position, item) in items.into_iter().enumerate() {
            item.encode_to(self).map_err(|error| super::position::in_item(error, position))?;
        }
        Ok(())
    }
}
