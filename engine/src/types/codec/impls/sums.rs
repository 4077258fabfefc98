//! `Option` and `Result`.

use crate::types::codec::support::{Collection, unknown_variant};
use crate::types::codec::{Bag, Decoder, Encoder};
use crate::types::schema::{Result, Type, TypeBuilder, TypeRef};

impl<T: Bag> Bag for Option<T> {
    fn describe(types: &mut TypeBuilder) -> Result<TypeRef> {
        let inner = T::describe(types)?;
        Ok(types.add(Type::Option(inner)))
    }

    #[inline]
    fn encode_to(&self, out: &mut Encoder) -> Result<()> {
        encode_option(self.as_ref(), out)
    }

    #[inline]
    fn decode_from(input: &mut Decoder<'_>) -> Result<Self> {
        if input.bytes.bool()? { T::decode_from(input).map(Some) } else { Ok(None) }
    }

    fn scan(input: &mut Decoder<'_>) -> Result<()> {
        if input.bytes.bool()? { T::scan(input) } else { Ok(()) }
    }
}

#[inline]
pub(super) fn encode_option<T: Bag>(value: Option<&T>, out: &mut Encoder) -> Result<()> {
    value.is_some().encode_to(out)?;
    value.map_or(Ok(()), |value| value.encode_to(out))
}

impl<C: Collection> Collection for Option<C> {
    type Item = C::Item;
}

impl<T: Bag, E: Bag> Bag for Result<T, E> {
    fn describe(types: &mut TypeBuilder) -> Result<TypeRef> {
        let (ok, err) = (T::describe(types)?, E::describe(types)?);
        Ok(types.result(ok, err))
    }

    #[inline]
    fn encode_to(&self, out: &mut Encoder) -> Result<()> {
        out.variant(self.is_err().into());
        out.nested(|out| match self {
            Ok(value) => out.field("Ok", value),
            Err(value) => out.field("Err", value),
        })
    }

    #[inline]
    fn decode_from(input: &mut Decoder<'_>) -> Result<Self> {
        input.nested(|input| match input.variant()? {
            0 => input.field("Ok").map(Ok),
            1 => input.field("Err").map(Err),
            _ => Err(unknown_variant()),
        })
    }

    fn scan(input: &mut Decoder<'_>) -> Result<()> {
        input.nested(|input| if input.variant()? == 0 { T::scan(input) } else { E::scan(input) })
    }
}
