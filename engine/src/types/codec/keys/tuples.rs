//! Compound keys of up to eight parts.

use super::{AsKey, ByteRange, Key, KeyPrefix};
use crate::types::schema::{Result, key};

/// Takes the parts so far, then those to come, each as key type, naming type and position.
macro_rules! tuples {
    ([$(($K:ident $T:ident $at:tt))*]) => {};
    ([$(($K:ident $T:ident $at:tt))*] ($KL:ident $TL:ident $last:tt) $($rest:tt)*) => {
        impl<$($K, $T: AsKey<$K>,)* $KL, $TL: AsKey<$KL>> AsKey<($($K,)* $KL,)> for ($($T,)* $TL,) {
            #[inline]
            fn write_part(&self, out: &mut Vec<u8>, last: bool) {
                $(self.$at.write_part(out, false);)*
                self.$last.write_part(out, last);
            }
        }

        impl<$($K: Key,)* $KL: Key> Key for ($($K,)* $KL,) {
            #[inline]
            fn read_part(input: &mut key::Reader<'_>, last: bool) -> Result<Self> {
                Ok(($($K::read_part(input, false)?,)* $KL::read_part(input, last)?,))
            }
        }

        prefixes!([$(($K $T $at))* ($KL $TL $last)] [] $($rest)*);
        tuples!([$(($K $T $at))* ($KL $TL $last)] $($rest)*);
    };
}

/// Makes the leading parts a prefix of every longer tuple.
macro_rules! prefixes {
    ($leading:tt $following:tt) => {};
    ([$(($K:ident $T:ident $at:tt))*] [$($F:ident)*] ($Next:ident $($unused:tt)*) $($rest:tt)*) => {
        impl<$($K, $T: AsKey<$K>,)* $($F,)* $Next> KeyPrefix<($($K,)* $($F,)* $Next)> for ($($T,)*) {
            fn byte_range(&self) -> ByteRange {
                let mut start = Vec::new();
                $(self.$at.write_part(&mut start, false);)*
                ByteRange::prefix(start)
            }
        }

        prefixes!([$(($K $T $at))*] [$($F)* $Next] $($rest)*);
    };
}

tuples!([] (K0 T0 0) (K1 T1 1) (K2 T2 2) (K3 T3 3) (K4 T4 4) (K5 T5 5) (K6 T6 6) (K7 T7 7));
