//! Compresses one block at a time, with zstd.

use std::cell::RefCell;

use zstd::bulk::{Compressor, Decompressor};

thread_local! {
    /// Making a context costs more than a small block does.
    static COMPRESSOR: RefCell<Compressor<'static>> = RefCell::default();
    static DECOMPRESSOR: RefCell<Decompressor<'static>> = RefCell::default();
}

/// The compressed form of `plain`, if that is shorter.
pub(crate) fn compress(plain: &[u8], level: i32) -> Option<Vec<u8>> {
    let packed = COMPRESSOR.with_borrow_mut(|compressor| {
        compressor.set_compression_level(level).and_then(|()| compressor.compress(plain))
    });
    packed.ok().filter(|packed| packed.len() < plain.len())
}

/// Tells whether `packed` gives just as many bytes as `plain` has room for. The caller has checked
/// that length against a limit.
#[must_use]
pub(crate) fn decompress(packed: &[u8], plain: &mut [u8]) -> bool {
    let len = DECOMPRESSOR.with_borrow_mut(|it| it.decompress_to_buffer(packed, plain));
    len.is_ok_and(|len| len == plain.len())
}
