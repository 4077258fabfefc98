//! Bytes that share a buffer with their neighbours.

use std::ops::{Deref, Range};
use std::sync::Arc;

pub(in crate::storage::segment) type Buffer = Arc<[u8]>;

/// Part of a buffer, which it keeps alive.
#[derive(Clone, Debug)]
pub(in crate::storage::segment) struct Page<B = Buffer> {
    pub buffer: B,
    pub span: Range<usize>,
}

/// Saves counting a reference, which other threads would contend for.
pub(in crate::storage::segment) type PageRef<'a> = Page<&'a Buffer>;

impl Page {
    #[inline]
    pub fn borrowed(&self) -> PageRef<'_> {
        Page { buffer: &self.buffer, span: self.span.clone() }
    }

    /// The same bytes, without keeping their neighbours alive.
    pub fn copied(&self) -> Self {
        Self { buffer: self[..].into(), span: 0..self.len() }
    }
}

impl<'a> PageRef<'a> {
    #[inline]
    pub fn all_of(buffer: &'a Buffer) -> Self {
        Self { buffer, span: 0..buffer.len() }
    }

    #[inline]
    pub fn owned(self) -> Page {
        Page { buffer: Arc::clone(self.buffer), span: self.span }
    }
}

impl<B: AsRef<[u8]>> Deref for Page<B> {
    type Target = [u8];

    #[inline]
    fn deref(&self) -> &[u8] {
        &self.buffer.as_ref()[self.span.clone()]
    }
}

impl AsRef<[u8]> for Page {
    #[inline]
    fn as_ref(&self) -> &[u8] {
        self
    }
}
