//! Asks the processor for memory ahead of time, so that cache misses overlap.

pub(crate) const CACHE_LINE: usize = 64;

/// Starts loading the cache line of `value`.
#[inline(always)]
pub(crate) fn one<T: Copy>(value: &T) {
    #[cfg(target_arch = "x86_64")]
    #[allow(unsafe_code, reason = "scans and queries take a quarter longer with a plain load")]
    // SAFETY: every x86-64 processor has SSE, and a prefetch changes nothing that a program can see.
    unsafe {
        use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
        _mm_prefetch::<_MM_HINT_T0>(std::ptr::from_ref(value).cast());
    }
    #[cfg(not(target_arch = "x86_64"))]
    std::hint::black_box(*value);
}

/// Starts loading up to `len` bytes from `start`, as far as they exist.
#[inline]
pub(crate) fn span(bytes: &[u8], start: usize, len: usize) {
    let (mut at, end) = (start, bytes.len().min(start.saturating_add(len)));
    while at < end {
        one(&bytes[at]);
        at += CACHE_LINE;
    }
}
