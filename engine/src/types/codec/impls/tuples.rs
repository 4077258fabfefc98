//! Tuples of up to twelve parts.

use crate::types::codec::support::in_field;
use crate::types::codec::{Bag, Decoder, Encoder};
use crate::types::schema::{Result, Type, TypeBuilder, TypeRef};

macro_rules! tuples {
    ([$($T:ident $at:tt)+] $($Next:ident $next:tt $($rest:tt)*)?) => {
        impl<$($T: Bag),+> Bag for ($($T,)+) {
            fn describe(types: &mut TypeBuilder) -> Result<TypeRef> {
                let parts = vec![$($T::describe(types)?),+];
                Ok(types.add(Type::Tuple(parts)))
            }

            #[inline]
            fn encode_to(&self, out: &mut Encoder) -> Result<()> {
                $(out.field(stringify!($at), &self.$at)?;)+
                Ok(())
            }

            #[inline]
            fn decode_from(input: &mut Decoder<'_>) -> Result<Self> {
                Ok(($(input.field::<$T>(stringify!($at))?,)+))
            }

            fn scan(input: &mut Decoder<'_>) -> Result<()> {
                $(in_field(stringify!($at), $T::scan(input))?;)+
                Ok(())
            }
        }

        tuples!(@next [$($T $at)+] $($Next $next $($rest)*)?);
    };
    (@next [$($done:tt)+]) => {};
    (@next [$($done:tt)+] $Next:ident $next:tt $($rest:tt)*) => {
        tuples!([$($done)+ $Next $next] $($rest)*);
    };
}

tuples!([A 0] B 1 C 2 D 3 E 4 F 5 G 6 H 7 I 8 J 9 K 10 L 11);
