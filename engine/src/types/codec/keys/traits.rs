//! Keys, and what may stand for them.

use crate::types::codec::Bag;
use crate::types::schema::{Result, key};

/// The key bytes that every `Some` starts with.
pub const SOME: &[u8] = &[1];

/// A type that can be a key or be indexed.
///
/// Keys sort as a derived `Ord` would sort them, and floats as [`f64::total_cmp`] does.
/// `#[derive(Bag)]` makes a type a key if all its fields are keys, and is the only way to.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be a key or be indexed",
    label = "this has no stored order",
    note = "for a set or map, write `#[record(index(each))]`; for a type of your own, \
            write `#[derive(Bag)]` on it"
)]
pub trait Key: Bag + AsKey<Self> {
    /// Reads what [`AsKey::write_part`] wrote.
    #[doc(hidden)]
    fn read_part(input: &mut key::Reader<'_>, last: bool) -> Result<Self>;
}

/// A value that names a key of type `K`: the key itself, a reference to it, a `&str` for a `String`,
/// a slice for a `Vec`, a bare value for its `Some`, or a tuple of such values.
///
/// Only this crate and its derives implement it.
#[diagnostic::on_unimplemented(
    message = "expected `{K}` for this key or index, found `{Self}`",
    label = "this is of another type"
)]
pub trait AsKey<K> {
    /// Where a range of such values starts if it has no lower bound.
    #[doc(hidden)]
    const LEAST: &'static [u8] = &[];

    /// Appends the bytes of one part of a key. `last` says that no part follows.
    #[doc(hidden)]
    fn write_part(&self, out: &mut Vec<u8>, last: bool);

    /// Appends the bytes of a whole key, which [`decode_key`] reads.
    #[inline]
    fn write_key(&self, out: &mut Vec<u8>) {
        self.write_part(out, true);
    }
}

#[diagnostic::do_not_recommend]
impl<K, T: AsKey<K> + ?Sized> AsKey<K> for &T {
    const LEAST: &'static [u8] = T::LEAST;

    #[inline]
    fn write_part(&self, out: &mut Vec<u8>, last: bool) {
        T::write_part(self, out, last);
    }
}

/// Reads a key from the whole of `bytes`.
#[inline]
pub fn decode_key<K: Key>(bytes: &[u8]) -> Result<K> {
    let mut input = key::Reader::new(bytes);
    let key = K::read_part(&mut input, true)?;
    input.finish()?;
    Ok(key)
}

/// Lets a `$T` that names a `$K` name its `Some` too. One blanket impl would overlap the others.
macro_rules! bare_for_option {
    ([$($generics:tt)*] $T:ty => $K:ty) => {
        #[diagnostic::do_not_recommend]
        impl<$($generics)*> $crate::codec::AsKey<Option<$K>> for $T {
            const LEAST: &'static [u8] = $crate::codec::support::SOME;

            #[inline]
            fn write_part(&self, out: &mut Vec<u8>, last: bool) {
                out.extend_from_slice($crate::codec::support::SOME);
                <Self as $crate::codec::AsKey<$K>>::write_part(self, out, last);
            }
        }
    };
}
pub(in crate::types::codec) use bare_for_option;
