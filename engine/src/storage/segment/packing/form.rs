//! The first byte of a packed page.

/// Longer pages are stored as they are, so no page unpacks to more than this or its own length.
pub(in crate::storage::segment) const MAX_PAGE: usize = 16 << 20;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::storage::segment) enum Shape {
    Bytes,
    /// A block, as in [`slim`](super::slim).
    Rows,
    /// A page of ids, as in [`id_bits`](super::id_bits).
    Ids,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Code {
    None,
    Zstd,
    ZstdWithDictionary,
    Symbols,
}

pub(super) fn join(shape: Shape, code: Code, payload: &[u8]) -> Vec<u8> {
    [&[(shape as u8) << 4 | code as u8], payload].concat()
}

pub(super) fn split(packed: &[u8]) -> Option<(Shape, Code, &[u8])> {
    const SHAPES: [Shape; 3] = [Shape::Bytes, Shape::Rows, Shape::Ids];
    const CODES: [Code; 4] = [Code::None, Code::Zstd, Code::ZstdWithDictionary, Code::Symbols];
    let (form, payload) = packed.split_first()?;
    Some((*SHAPES.get(usize::from(form >> 4))?, *CODES.get(usize::from(form & 15))?, payload))
}
