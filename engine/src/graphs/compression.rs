//! The zstd frames in which chunks and catalogs are stored.

use std::cell::RefCell;
use std::io;

use zstd::bulk::Compressor;
use zstd::zstd_safe::{self, DCtx};

const ZSTD_LEVEL: i32 = 3;

/// More than any record within BGV's limits packs into, together with the entries it uses.
const MAX_PLAIN_BYTES: usize = 1 << 30;

thread_local! {
    // Setting up a context takes as long as working through a small table.
    static COMPRESSOR: RefCell<Option<Compressor<'static>>> = const { RefCell::new(None) };
    static DECOMPRESSOR: RefCell<DCtx<'static>> = RefCell::default();
}

pub(super) fn compress(plain: &[u8]) -> io::Result<Vec<u8>> {
    with_compressor(|compressor| compressor.compress(plain))
}

/// A frame that may copy from `base`.
pub(super) fn compress_against(base: &[u8], plain: &[u8]) -> io::Result<Vec<u8>> {
    // The output depends on whether the two adjoin in memory, which must not be left to chance.
    let joined = [as_content(base), plain].concat();
    let (base, plain) = joined.split_at(joined.len() - plain.len());
    let mut frame = Vec::with_capacity(zstd_safe::compress_bound(plain.len()));
    with_compressor(|compressor| {
        let length =
            compressor.context_mut().compress_using_dict(&mut frame, plain, base, ZSTD_LEVEL);
        length.map_err(|code| io::Error::other(zstd_safe::get_error_name(code)))
    })?;
    Ok(frame)
}

fn with_compressor<T>(run: impl FnOnce(&mut Compressor<'_>) -> io::Result<T>) -> io::Result<T> {
    COMPRESSOR.with_borrow_mut(|context| match context {
        Some(compressor) => run(compressor),
        None => run(context.insert(Compressor::new(ZSTD_LEVEL)?)),
    })
}

/// `None` if the frame is malformed. The store's checksums rule out accidents, but anyone may `put` a
/// record.
pub(super) fn decompress(frame: &[u8]) -> Option<Vec<u8>> {
    decompress_against(&[], frame, MAX_PLAIN_BYTES)
}

/// `None` also if the frame holds more than `limit` bytes.
pub(super) fn decompress_against(base: &[u8], frame: &[u8], limit: usize) -> Option<Vec<u8>> {
    // A block of zstd takes at least four bytes and gives at most 128 KiB.
    let most = (limit as u64).min((frame.len() as u64) << 15);
    let size = zstd_safe::get_frame_content_size(frame).ok().flatten();
    let mut plain = Vec::with_capacity(size.filter(|&size| size <= most)? as usize);
    let length = DECOMPRESSOR.with_borrow_mut(|context| {
        context.decompress_using_dict(&mut plain, frame, as_content(base))
    });
    length.ok().map(|_| plain)
}

/// Leaves out what zstd would take for the start of a trained dictionary.
fn as_content(mut base: &[u8]) -> &[u8] {
    while let Some(rest) = base.strip_prefix(&zstd_safe::MAGIC_DICTIONARY.to_le_bytes()) {
        base = rest;
    }
    base
}
