//! Numbers, text and ids.

use std::num::NonZero;

use super::leaf;
use crate::types::codec::{AsKey, Bag, Decoder, Encoder, Id, Key, bag::Shape};
use crate::types::schema::wire::{self, Order, Reader};
use crate::types::schema::{Error, IntType, Result, TypeBuilder, TypeRef, key};
use crate::types::value::Blob;

macro_rules! integers {
    ($put_key:ident, $order:ident: $($T:ident $stored:ident $put:ident $read:expr),*) => {$(
        leaf! {
            $T, Type::Int(IntType::$stored), Shape::natural(Order::$order);
            |value, out| wire::$put(out, *value as _),
            |input| $read(input).and_then(narrow);
            |_| key::$put_key(out, *value as _), input.int();

            #[inline]
            fn sort_key(&self) -> Option<(u64, &[u8])> {
                (Self::BITS <= 64).then(|| (self.abs_diff(Self::MIN) as u64, &[][..]))
            }
        }
    )*};
}

/// Reads up to three bytes in line. [`Reader::u64`] is too large for that, and the call would take
/// longer than the work.
#[inline(always)]
fn unsigned(input: &mut Reader<'_>) -> Result<u64> {
    let low = |byte: u8| u64::from(byte & 0x7f);
    let (value, rest) = match *input.rest() {
        [a @ ..0x80, ref rest @ ..] => (low(a), rest),
        [a, b @ ..0x80, ref rest @ ..] => (low(a) | low(b) << 7, rest),
        [a, b, c @ ..0x80, ref rest @ ..] => (low(a) | low(b) << 7 | low(c) << 14, rest),
        _ => return input.u64(),
    };
    *input = Reader::new(rest);
    Ok(value)
}

#[inline(always)]
fn signed(input: &mut Reader<'_>) -> Result<i64> {
    unsigned(input).map(|value| (value >> 1).cast_signed() ^ -(value & 1).cast_signed())
}

#[inline]
fn narrow<Wide, T: TryFrom<Wide>>(value: Wide) -> Result<T> {
    T::try_from(value).map_err(|_| Error::damaged("an integer is too large for its type"))
}

integers!(put_unsigned, Unsigned:
    u16 U16 put_u64 unsigned, u32 U32 put_u64 unsigned, u64 U64 put_u64 unsigned, usize U64 put_u64 unsigned,
    u128 U128 put_u128 Reader::u128);
integers!(put_signed, Signed:
    i16 I16 put_i64 signed, i32 I32 put_i64 signed, i64 I64 put_i64 signed, isize I64 put_i64 signed,
    i128 I128 put_i128 Reader::i128);
integers!(put_signed, SignedByte: i8 I8 put_i8 Reader::i8);

leaf! {
    u8, Type::Int(IntType::U8), Shape::natural(Order::Bytes);
    |value, out| wire::put_u8(out, *value), |input| input.u8();
    |_| key::put_unsigned(out, (*value).into()), input.int();

    const LIST_SHAPE: Shape = Shape::natural(Order::Text);

    #[inline]
    fn encode_items(items: &[u8], out: &mut Encoder) -> Result<()> {
        out.bytes.extend_from_slice(items);
        Ok(())
    }

    #[inline]
    fn decode_items(count: usize, input: &mut Decoder<'_>) -> Result<Vec<u8>> {
        input.bytes.take(count).map(<[u8]>::to_vec)
    }

    #[inline]
    fn decode_array<const N: usize>(input: &mut Decoder<'_>) -> Result<[u8; N]> {
        input.bytes.array()
    }

    #[inline]
    fn as_raw_bytes(items: &[u8]) -> Option<&[u8]> {
        Some(items)
    }
}

leaf! {
    (), Type::Unit, Shape::OTHER;
    |_value, out| wire::put_unit(out), |input| input.unit();
    |_| key::put_unit(out), input.unit();
}

leaf! {
    bool, Type::Bool, Shape::natural(Order::Bytes);
    |value, out| wire::put_bool(out, *value), |input| input.bool();
    |_| key::put_bool(out, *value), input.bool();
}

leaf! {
    char, Type::Char, Shape::natural(Order::Unsigned);
    |value, out| wire::put_char(out, *value), |input| input.char();
    |_| key::put_unsigned(out, (*value).into()), input.char();
}

leaf! {
    f32, Type::F32, Shape::OTHER;
    |value, out| wire::put_f32(out, *value), |input| input.f32();
    |_| key::put_f32(out, *value), input.f32();
}

leaf! {
    f64, Type::F64, Shape::OTHER;
    |value, out| wire::put_f64(out, *value), |input| input.f64();
    |_| key::put_f64(out, *value), input.f64();
}

leaf! {
    String, Type::String, Shape::natural(Order::Text);
    |value, out| wire::put_str(out, value), |input| input.str().map(str::to_owned);
    |last| key::put_bytes(out, value.as_bytes(), last), input.string(last);

    fn scan(input: &mut Decoder<'_>) -> Result<()> {
        input.bytes.bytes().map(drop)
    }

    #[inline]
    fn sort_key(&self) -> Option<(u64, &[u8])> {
        Some((key::head(self.as_bytes()), self.as_bytes()))
    }
}

leaf! {
    Id, Type::Id, Shape::natural(Order::Bytes);
    |value, out| out.extend(value.to_bytes()), |input| input.array().map(Id::from_bytes);
    |_| out.extend(value.to_bytes()), input.array().map(Id::from_bytes);
}

leaf! {
    Blob, Type::Blob, Shape::natural(Order::Bytes);
    |value, out| out.extend(value.to_bytes()), |input| input.array().map(Blob::from_bytes);
    |_| out.extend(value.to_bytes()), input.array().map(Blob::from_bytes);
}

#[cfg(feature = "uuid")]
leaf! {
    uuid::Uuid, Type::Uuid, Shape::natural(Order::Bytes);
    |value, out| out.extend(value.as_bytes()), |input| input.array().map(Self::from_bytes);
    |_| out.extend(value.as_bytes()), input.array().map(Self::from_bytes);
}

fn zero() -> Error {
    Error::invalid("a `NonZero` integer is stored as 0")
}

macro_rules! non_zero {
    ($($T:ty)*) => {$(
        impl Bag for NonZero<$T> {
            const SHAPE: Shape = <$T>::SHAPE;
            const LIST_SHAPE: Shape = <$T>::LIST_SHAPE;

            fn describe(types: &mut TypeBuilder) -> Result<TypeRef> {
                <$T>::describe(types)
            }

            #[inline]
            fn encode_to(&self, out: &mut Encoder) -> Result<()> {
                self.get().encode_to(out)
            }

            #[inline]
            fn decode_from(input: &mut Decoder<'_>) -> Result<Self> {
                Self::new(<$T>::decode_from(input)?).ok_or_else(zero)
            }
        }

        impl AsKey<Self> for NonZero<$T> {
            fn write_part(&self, out: &mut Vec<u8>, last: bool) {
                AsKey::<$T>::write_part(&self.get(), out, last);
            }
        }

        impl Key for NonZero<$T> {
            fn read_part(input: &mut key::Reader<'_>, _: bool) -> Result<Self> {
                Self::new(input.int()?).ok_or_else(zero)
            }
        }

        crate::types::codec::keys::bare_for_option!([] NonZero<$T> => NonZero<$T>);
    )*};
}

non_zero!(u8 u16 u32 u64 u128 usize i8 i16 i32 i64 i128 isize);
