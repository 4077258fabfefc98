//! Compresses one block at a time, with zstd.

use std::cell::RefCell;
use std::fmt;
use std::thread::LocalKey;

use zstd::zstd_safe::{self, CCtx, CDict, DCtx, DDict, SafeResult};

thread_local! {
    /// Making a context costs more than a small block does.
    static COMPRESSOR: RefCell<CCtx<'static>> = RefCell::new(CCtx::create());
    static DECOMPRESSOR: RefCell<DCtx<'static>> = RefCell::new(DCtx::create());
}

/// The compressed form of `plain`, if that is shorter.
pub(crate) fn compress(plain: &[u8], level: i32) -> Option<Vec<u8>> {
    if_shorter(plain, |context, packed| context.compress(packed, plain, level))
}

fn if_shorter(
    plain: &[u8],
    compress: impl FnOnce(&mut CCtx<'static>, &mut Vec<u8>) -> SafeResult,
) -> Option<Vec<u8>> {
    let mut packed = Vec::with_capacity(zstd_safe::compress_bound(plain.len()));
    with_context(&COMPRESSOR, CCtx::create, |context| compress(context, &mut packed)).ok()?;
    (packed.len() < plain.len()).then_some(packed)
}

/// Tells whether `packed` gives just as many bytes as `plain` has room for. The caller has checked
/// that length against a limit.
#[must_use]
pub(crate) fn decompress(packed: &[u8], plain: &mut [u8]) -> bool {
    decompress_up_to(packed, None, plain) == Some(plain.len())
}

/// How many bytes `packed` gives, unless it is malformed or they do not fit.
pub(crate) fn decompress_up_to(
    packed: &[u8],
    dictionary: Option<&Dictionary>,
    plain: &mut [u8],
) -> Option<usize> {
    let len = with_context(&DECOMPRESSOR, DCtx::create, |context| match dictionary {
        Some(Dictionary(dictionary)) => context.decompress_using_ddict(plain, packed, dictionary),
        None => context.decompress(plain, packed),
    });
    len.ok()
}

/// A store that is itself thread-local may be closed after its thread's context is gone.
fn with_context<C, T>(
    kept: &'static LocalKey<RefCell<C>>,
    create: fn() -> C,
    work: impl FnOnce(&mut C) -> T,
) -> T {
    if kept.try_with(|_| ()).is_ok() { kept.with_borrow_mut(work) } else { work(&mut create()) }
}

/// Compresses blocks as if each followed the same sample, so that it can refer to that.
pub(crate) struct DictionaryCompressor(CDict<'static>);

impl DictionaryCompressor {
    pub fn new(sample: &[u8], level: i32) -> Option<Self> {
        CDict::try_create(sample, level).map(Self)
    }

    /// The compressed form of `plain`, if that is shorter.
    pub fn compress(&self, plain: &[u8]) -> Option<Vec<u8>> {
        if_shorter(plain, |context, packed| context.compress_using_cdict(packed, plain, &self.0))
    }
}

/// The sample of a [`DictionaryCompressor`], ready for decompressing.
pub(crate) struct Dictionary(DDict<'static>);

impl Dictionary {
    pub fn new(sample: &[u8]) -> Option<Self> {
        DDict::try_create(sample).map(Self)
    }
}

impl fmt::Debug for Dictionary {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Dictionary").finish_non_exhaustive()
    }
}
