//! Ranges of keys.

use std::ops::{
    Bound, Range, RangeBounds, RangeFrom, RangeFull, RangeInclusive, RangeTo, RangeToInclusive,
};

use super::AsKey;

/// The byte strings from `start` up to, but without, `end`. The default holds them all.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct ByteRange {
    /// The least member.
    pub start: Vec<u8>,
    /// The least byte string above the members, if there is one.
    pub end: Option<Vec<u8>>,
}

impl ByteRange {
    /// The byte strings between two bounds.
    pub fn between(start: Bound<Vec<u8>>, end: Bound<Vec<u8>>) -> Self {
        let next = |mut bytes: Vec<u8>| {
            bytes.push(0);
            bytes
        };
        let start = match start {
            Bound::Included(bytes) => bytes,
            Bound::Excluded(bytes) => next(bytes),
            Bound::Unbounded => Vec::new(),
        };
        let end = match end {
            Bound::Included(bytes) => Some(next(bytes)),
            Bound::Excluded(bytes) => Some(bytes),
            Bound::Unbounded => None,
        };
        Self { start, end }
    }

    /// One byte string.
    pub fn only(bytes: Vec<u8>) -> Self {
        Self { end: Some([&bytes[..], &[0]].concat()), start: bytes }
    }

    /// The byte strings that begin with `start`.
    pub fn prefix(start: Vec<u8>) -> Self {
        let last_raisable = start.iter().rposition(|&byte| byte < u8::MAX);
        Self { end: last_raisable.map(|at| [&start[..at], &[start[at] + 1]].concat()), start }
    }

    /// The members of both.
    pub(crate) fn intersect(self, other: Self) -> Self {
        Self {
            start: self.start.max(other.start),
            end: self.end.into_iter().chain(other.end).min(),
        }
    }

    /// Whether `bytes` is a member.
    pub fn contains(&self, bytes: &[u8]) -> bool {
        *self.start <= *bytes && self.end.as_deref().is_none_or(|end| bytes < end)
    }

    /// Whether there are no members, as when the bounds are the wrong way round.
    pub fn is_empty(&self) -> bool {
        !self.contains(&self.start)
    }
}

/// A range of keys of type `K`: any range of the standard library whose bounds are
/// [`AsKey<K>`](AsKey).
///
/// If `K` is an `Option` and the bounds are bare values, the range never holds `None`.
///
/// Only this crate implements it.
#[diagnostic::on_unimplemented(
    message = "expected a range of `{K}`, found `{Self}`",
    label = "write a range such as `a..b`, `a..=b`, `a..` or `..`"
)]
pub trait KeyRange<K> {
    /// The key bytes of the lower and upper bound.
    #[doc(hidden)]
    fn byte_bounds(&self) -> (Bound<Vec<u8>>, Bound<Vec<u8>>);

    /// The key bytes of the members.
    #[doc(hidden)]
    fn byte_range(&self) -> ByteRange {
        let (start, end) = self.byte_bounds();
        ByteRange::between(start, end)
    }
}

impl<K> KeyRange<K> for RangeFull {
    fn byte_bounds(&self) -> (Bound<Vec<u8>>, Bound<Vec<u8>>) {
        (Bound::Unbounded, Bound::Unbounded)
    }
}

macro_rules! ranges {
    ($($R:ty),*) => {$(
        impl<K, T: AsKey<K>> KeyRange<K> for $R {
            fn byte_bounds(&self) -> (Bound<Vec<u8>>, Bound<Vec<u8>>) {
                let bytes = |key: &T| {
                    let mut bytes = Vec::new();
                    key.write_key(&mut bytes);
                    bytes
                };
                let start = match self.start_bound() {
                    Bound::Unbounded if !T::LEAST.is_empty() => Bound::Included(T::LEAST.into()),
                    bound => bound.map(bytes),
                };
                (start, self.end_bound().map(bytes))
            }
        }
    )*};
}

ranges!(Range<T>, RangeInclusive<T>, RangeFrom<T>, RangeTo<T>, RangeToInclusive<T>);
ranges!((Bound<T>, Bound<T>));

/// The start of keys of type `K`: of text, of a byte string, the leading components of a path, or a
/// tuple of the leading parts of a compound key.
///
/// Only this crate implements it.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a prefix of `{K}`",
    note = "the prefix of a compound key is a tuple of its leading parts, such as `(a,)`"
)]
pub trait KeyPrefix<K> {
    /// The key bytes of all keys that start so.
    #[doc(hidden)]
    fn byte_range(&self) -> ByteRange;
}

#[diagnostic::do_not_recommend]
impl<K, T: KeyPrefix<K> + ?Sized> KeyPrefix<K> for &T {
    fn byte_range(&self) -> ByteRange {
        T::byte_range(self)
    }
}
