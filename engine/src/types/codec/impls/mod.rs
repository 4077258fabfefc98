//! [`Bag`](super::Bag) for the types of other crates. Simple ones get their keys here too.

#[cfg(feature = "chrono")]
mod chrono;
mod collections;
#[cfg(feature = "jiff")]
mod jiff;
mod net;
mod path;
mod scalars;
#[cfg(feature = "serde")]
pub(super) mod serde;
mod sums;
mod time;
mod tuples;
mod wrappers;

/// Implements the traits for a type without parts, from its record and key primitives.
macro_rules! leaf {
    (
        $T:ty, $stored:expr, $shape:expr;
        |$value:ident, $out:ident| $encode:expr, |$input:ident| $decode:expr;
        |$last:pat_param| $write_key:expr, $read_key:expr;
        $($more_of_bag:item)*
    ) => {
        const _: () = {
            use $crate::codec::{AsKey, Bag, Decoder, Encoder, Key, bag::Shape};
            use $crate::schema::{Result, Type, TypeBuilder, TypeRef, key};

            impl Bag for $T {
                const SHAPE: Shape = $shape;

                fn describe(types: &mut TypeBuilder) -> Result<TypeRef> {
                    Ok(types.add($stored))
                }

                #[inline]
                fn encode_to(&self, out: &mut Encoder) -> Result<()> {
                    let ($value, $out) = (self, &mut out.bytes);
                    $encode;
                    Ok(())
                }

                #[inline]
                fn decode_from(input: &mut Decoder<'_>) -> Result<Self> {
                    let $input = &mut input.bytes;
                    $decode
                }

                $($more_of_bag)*
            }

            impl AsKey<$T> for $T {
                #[inline]
                fn write_part(&self, $out: &mut Vec<u8>, $last: bool) {
                    let $value = self;
                    $write_key
                }
            }

            impl Key for $T {
                #[inline]
                fn read_part($input: &mut key::Reader<'_>, $last: bool) -> Result<Self> {
                    $read_key
                }
            }

            $crate::codec::keys::bare_for_option!([] $T => $T);
        };
    };
}
use leaf;
