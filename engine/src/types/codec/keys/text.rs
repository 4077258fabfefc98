//! Keys that are text.

use std::borrow::Cow;
use std::rc::Rc;
use std::sync::Arc;

use super::{AsKey, ByteRange, Key, KeyPrefix};
use crate::types::schema::key;

/// A key that is text, perhaps inside newtypes and `Option`s, and so can be searched by prefix,
/// regular expression and edit distance.
///
/// Only this crate and its derives implement it.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not text",
    label = "this needs a key or index of strings",
    note = "`regex`, `fuzzy`, `case_insensitive` and a text `prefix` apply to strings only; \
            the prefix of a compound key is a tuple, such as `(a,)`"
)]
pub trait TextKey: Key {
    /// How many `Option`s are around the text.
    #[doc(hidden)]
    const OPTIONS: usize = 0;
}

impl TextKey for String {}

impl<K: TextKey> TextKey for Option<K> {
    const OPTIONS: usize = K::OPTIONS + 1;
}

macro_rules! named_by {
    ($T:ty => $($K:ty),*) => {$(
        impl AsKey<$K> for $T {
            #[inline]
            fn write_part(&self, out: &mut Vec<u8>, last: bool) {
                key::put_bytes(out, self.as_bytes(), last);
            }
        }

        super::bare_for_option!([] $T => $K);
    )*};
}

named_by!(str => String, Box<str>, Rc<str>, Arc<str>, Cow<'static, str>);
named_by!(String => Box<str>, Rc<str>, Arc<str>, Cow<'static, str>);

impl TextKey for Box<str> {}
impl TextKey for Rc<str> {}
impl TextKey for Arc<str> {}
impl TextKey for Cow<'_, str> {}
impl TextKey for Rc<String> {}
impl TextKey for Arc<String> {}

impl<K: TextKey> KeyPrefix<K> for str {
    fn byte_range(&self) -> ByteRange {
        let mut start = Vec::new();
        (0..K::OPTIONS).for_each(|_| key::put_bool(&mut start, true));
        key::put_bytes(&mut start, self.as_bytes(), true);
        ByteRange::prefix(start)
    }
}

impl<K: TextKey> KeyPrefix<K> for String {
    fn byte_range(&self) -> ByteRange {
        KeyPrefix::<K>::byte_range(self.as_str())
    }
}
