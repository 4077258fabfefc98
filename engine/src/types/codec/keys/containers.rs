//! Keys that hold other keys.

use std::borrow::Cow;
use std::collections::VecDeque;
use std::rc::Rc;
use std::sync::Arc;

use super::{AsKey, ByteRange, Key, KeyPrefix, decode_key};
use crate::types::codec::bag::{is_byte, try_array};
use crate::types::codec::support::unknown_variant;
use crate::types::codec::{Contents, decode};
use crate::types::schema::{Result, key};

impl<K, T: AsKey<K>> AsKey<Option<K>> for Option<T> {
    #[inline]
    fn write_part(&self, out: &mut Vec<u8>, last: bool) {
        key::put_bool(out, self.is_some());
        if let Some(value) = self {
            value.write_part(out, last);
        }
    }
}

impl<K: Key> Key for Option<K> {
    #[inline]
    fn read_part(input: &mut key::Reader<'_>, last: bool) -> Result<Self> {
        if input.bool()? { K::read_part(input, last).map(Some) } else { Ok(None) }
    }
}

impl<K: Key, E: Key> AsKey<Self> for Result<K, E> {
    fn write_part(&self, out: &mut Vec<u8>, last: bool) {
        key::put_signed(out, self.is_err().into());
        match self {
            Ok(value) => value.write_part(out, last),
            Err(value) => value.write_part(out, last),
        }
    }
}

impl<K: Key, E: Key> Key for Result<K, E> {
    fn read_part(input: &mut key::Reader<'_>, last: bool) -> Result<Self> {
        match input.int::<i128>()? {
            0 => K::read_part(input, last).map(Ok),
            1 => E::read_part(input, last).map(Err),
            _ => Err(unknown_variant()),
        }
    }
}

/// The byte string that items stored as `u8` make up.
fn byte_string<K: Key>(items: &[K]) -> Cow<'_, [u8]> {
    K::as_raw_bytes(items).map_or_else(|| items.iter().map(byte_of).collect(), Cow::Borrowed)
}

fn byte_of<K: Key>(item: &K) -> u8 {
    let mut bytes = Vec::new();
    item.write_key(&mut bytes);
    decode_key(&bytes).unwrap_or_default()
}

/// Leaves out the end mark, which makes it a prefix too.
fn write_items<'a, K: Key + 'a>(items: impl IntoIterator<Item = &'a K>, out: &mut Vec<u8>) {
    for item in items {
        key::put_bool(out, true);
        item.write_part(out, false);
    }
}

impl<K: Key> AsKey<Vec<K>> for [K] {
    #[inline]
    fn write_part(&self, out: &mut Vec<u8>, last: bool) {
        if is_byte::<K>() {
            return key::put_bytes(out, &byte_string(self), last);
        }
        write_items(self, out);
        key::put_bool(out, false);
    }
}

impl<K: Key> KeyPrefix<Vec<K>> for [K] {
    fn byte_range(&self) -> ByteRange {
        if is_byte::<K>() {
            return ByteRange::prefix(byte_string(self).into_owned());
        }
        let mut start = Vec::new();
        write_items(self, &mut start);
        ByteRange::prefix(start)
    }
}

macro_rules! as_slice {
    ([$($generics:tt)*] $T:ty) => {
        impl<$($generics)*> AsKey<Vec<K>> for $T {
            #[inline]
            fn write_part(&self, out: &mut Vec<u8>, last: bool) {
                AsKey::<Vec<K>>::write_part(self.as_slice(), out, last);
            }
        }

        impl<$($generics)*> KeyPrefix<Vec<K>> for $T {
            fn byte_range(&self) -> ByteRange {
                KeyPrefix::<Vec<K>>::byte_range(self.as_slice())
            }
        }

        super::bare_for_option!([$($generics)*] $T => Vec<K>);
    };
}

as_slice!([K: Key] Vec<K>);
as_slice!([K: Key, const N: usize] [K; N]);
super::bare_for_option!([K: Key] [K] => Vec<K>);
super::bare_for_option!([K: Key, const N: usize] [K; N] => [K; N]);

impl<K: Key> Key for Vec<K> {
    fn read_part(input: &mut key::Reader<'_>, last: bool) -> Result<Self> {
        if is_byte::<K>() {
            return input.bytes(last)?.chunks(1).map(decode).collect();
        }
        let mut items = Vec::new();
        while input.bool()? {
            items.push(K::read_part(input, false)?);
        }
        Ok(items)
    }
}

impl<K: Key> AsKey<Self> for VecDeque<K> {
    fn write_part(&self, out: &mut Vec<u8>, last: bool) {
        if is_byte::<K>() {
            return key::put_bytes(out, &Vec::from_iter(self.iter().map(byte_of)), last);
        }
        write_items(self, out);
        key::put_bool(out, false);
    }
}

impl<K: Key> Key for VecDeque<K> {
    fn read_part(input: &mut key::Reader<'_>, last: bool) -> Result<Self> {
        Vec::read_part(input, last).map(Self::from)
    }
}

impl<K: Key, const N: usize> AsKey<Self> for [K; N] {
    #[inline]
    fn write_part(&self, out: &mut Vec<u8>, last: bool) {
        if N == 0 {
            key::put_unit(out);
        } else if is_byte::<K>() {
            out.extend_from_slice(&byte_string(self));
        } else {
            self.iter().zip(1..).for_each(|(item, count)| item.write_part(out, last && count == N));
        }
    }
}

impl<K: Key, const N: usize> Key for [K; N] {
    fn read_part(input: &mut key::Reader<'_>, last: bool) -> Result<Self> {
        if N == 0 {
            input.unit()?;
        }
        try_array(|position| match is_byte::<K>() {
            true => decode(input.take(1)?),
            false => K::read_part(input, last && position + 1 == N),
        })
    }
}

impl<const N: usize> KeyPrefix<[u8; N]> for [u8] {
    fn byte_range(&self) -> ByteRange {
        ByteRange::prefix(self.to_vec())
    }
}

macro_rules! behind_pointer {
    ($P:ty, $wrap:expr, $($bounds:tt)*) => {
        impl<T: Contents + AsKey<<T as Contents>::Owned> + ?Sized> AsKey<Self> for $P
        where
            $($bounds)*
        {
            #[inline]
            fn write_part(&self, out: &mut Vec<u8>, last: bool) {
                T::write_part(self, out, last);
            }
        }

        impl<T: Contents<Owned: Key> + AsKey<<T as Contents>::Owned> + ?Sized> Key for $P
        where
            $($bounds)*
        {
            fn read_part(input: &mut key::Reader<'_>, last: bool) -> Result<Self> {
                <T as Contents>::Owned::read_part(input, last).map($wrap)
            }
        }
    };
}

behind_pointer!(Box<T>, Self::from, Self: From<T::Owned>);
behind_pointer!(Rc<T>, Self::from, Self: From<T::Owned>, T: 'static);
behind_pointer!(Arc<T>, Self::from, Self: From<T::Owned>, T: 'static);
behind_pointer!(Cow<'_, T>, Cow::Owned, T: ToOwned<Owned = <T as Contents>::Owned>);
