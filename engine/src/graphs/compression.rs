//! The zstd frames in which chunks and catalogs are stored.

use std::cell::RefCell;
use std::io;

use zstd::bulk::{Compressor, Decompressor};

const ZSTD_LEVEL: i32 = 3;

/// More than any record within BGV's limits packs into, together with the entries it uses.
const MAX_PLAIN_BYTES: u64 = 1 << 30;

thread_local! {
    // Setting up a context takes as long as working through a small table.
    static COMPRESSOR: RefCell<Option<Compressor<'static>>> = const { RefCell::new(None) };
    static DECOMPRESSOR: RefCell<Decompressor<'static>> = RefCell::default();
}

pub(super) fn compress(plain: &[u8]) -> io::Result<Vec<u8>> {
    COMPRESSOR.with_borrow_mut(|context| match context {
        Some(compressor) => compressor.compress(plain),
        None => context.insert(Compressor::new(ZSTD_LEVEL)?).compress(plain),
    })
}

/// `None` if the frame is malformed. The store's checksums rule out accidents, but anyone may `put` a
/// record.
pub(super) fn decompress(frame: &[u8]) -> Option<Vec<u8>> {
    // A block of zstd takes at least four bytes and gives at most 128 KiB.
    let most = MAX_PLAIN_BYTES.min((frame.len() as u64) << 15);
    let size = zstd::zstd_safe::get_frame_content_size(frame).ok().flatten();
    let size = size.filter(|&size| size <= most)? as usize;
    DECOMPRESSOR.with_borrow_mut(|context| context.decompress(frame, size)).ok()
}
