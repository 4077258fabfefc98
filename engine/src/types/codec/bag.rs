//! The trait of storable types.

use super::{Decoder, Encoder};
use crate::types::schema::wire::Order;
use crate::types::schema::{Result, TypeBuilder, TypeRef};

/// A type that can be stored: in a record, or in a [standalone file](crate::bag).
///
/// Derive it: it cannot be implemented by hand. For a field whose type cannot derive it, write a
/// [`Codec`](super::Codec).
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be stored",
    label = "this does not implement `Bag`",
    note = "write `#[derive(Bag)]` on the type, or mark the field `#[bag(with = SomeCodec)]`, \
            `#[bag(serde)]` or `#[bag(skip)]`"
)]
pub trait Bag: Sized {
    #[doc(hidden)]
    const SHAPE: Shape = Shape::OTHER;

    /// The shape of a list of these. Deriving it from `SHAPE` would be circular for a list of itself.
    #[doc(hidden)]
    const LIST_SHAPE: Shape = Shape::OTHER;

    /// Adds the stored type to a schema.
    fn describe(types: &mut TypeBuilder) -> Result<TypeRef>;

    /// Writes a value of the described type.
    #[doc(hidden)]
    fn encode_to(&self, out: &mut Encoder) -> Result<()>;

    /// Reads what [`encode_to`](Self::encode_to) wrote.
    #[doc(hidden)]
    fn decode_from(input: &mut Decoder<'_>) -> Result<Self>;

    /// Passes over a value to find its `Rc`, `Arc` and `Weak` pointers. The default suits types
    /// that hold none.
    #[doc(hidden)]
    fn scan(input: &mut Decoder<'_>) -> Result<()> {
        Self::decode_from(input).map(drop)
    }

    /// What common keys sort by, which saves encoding them to find their order.
    #[doc(hidden)]
    #[inline]
    fn sort_key(&self) -> Option<(u64, &[u8])> {
        None
    }

    // The rest lets `u8` move whole slices.

    #[doc(hidden)]
    #[inline]
    fn encode_items(items: &[Self], out: &mut Encoder) -> Result<()> {
        out.items(items)
    }

    #[doc(hidden)]
    #[inline]
    fn decode_items(count: usize, input: &mut Decoder<'_>) -> Result<Vec<Self>> {
        // A count is bounded by the bytes left, but an item may be far larger in memory.
        const MAX_RESERVED_BYTES: usize = 1 << 20;
        let mut items =
            Vec::with_capacity(count.min(MAX_RESERVED_BYTES / size_of::<Self>().max(1)));
        for position in 0..count {
            items.push(input.item(position)?);
        }
        Ok(items)
    }

    #[doc(hidden)]
    #[inline]
    fn decode_array<const N: usize>(input: &mut Decoder<'_>) -> Result<[Self; N]> {
        try_array(|position| input.item(position))
    }

    #[doc(hidden)]
    #[inline]
    fn as_raw_bytes(_items: &[Self]) -> Option<&[u8]> {
        None
    }
}

/// What a collection needs to know about the stored type of its items.
#[derive(Clone, Copy, Debug)]
pub struct Shape {
    pub(super) order: Order,
    /// Whether the type's `Ord` is known to agree with `order`.
    pub(super) ord_agrees: bool,
}

impl Shape {
    pub(super) const OTHER: Self = Self { order: Order::Bytes, ord_agrees: false };

    pub(super) const fn natural(order: Order) -> Self {
        Self { order, ord_agrees: true }
    }

    /// The shape of a type that is stored as this one, but has an `Ord` of its own.
    #[must_use]
    pub const fn wrapped(self) -> Self {
        Self { ord_agrees: false, ..self }
    }
}

/// Whether `T` is stored as a `u8`, so that lists of it are byte strings.
pub(super) const fn is_byte<T: Bag>() -> bool {
    matches!(T::LIST_SHAPE.order, Order::Text)
}

/// What a `Box`, `Rc`, `Arc` or `Cow` may hold: any [`Bag`], a slice of them, `str` or `Path`.
///
/// Only this crate implements it.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be stored",
    label = "this does not implement `Bag`",
    note = "write `#[derive(Bag)]` on the type, or mark the field `#[bag(with = SomeCodec)]`, \
            `#[bag(serde)]` or `#[bag(skip)]`"
)]
pub trait Contents {
    /// The sized type with the same stored form.
    type Owned: Bag;

    /// Writes what [`Bag::encode_to`] writes for the owned value.
    #[doc(hidden)]
    fn encode_contents(&self, out: &mut Encoder) -> Result<()>;
}

#[diagnostic::do_not_recommend]
impl<T: Bag> Contents for T {
    type Owned = T;

    #[inline]
    fn encode_contents(&self, out: &mut Encoder) -> Result<()> {
        self.encode_to(out)
    }
}

impl<T: Bag> Contents for [T] {
    type Owned = Vec<T>;

    #[inline]
    fn encode_contents(&self, out: &mut Encoder) -> Result<()> {
        out.count(self.len());
        T::encode_items(self, out)
    }
}

impl Contents for str {
    type Owned = String;

    #[inline]
    fn encode_contents(&self, out: &mut Encoder) -> Result<()> {
        self.as_bytes().encode_contents(out)
    }
}

/// Builds an array, stopping at the first error.
#[inline]
pub(super) fn try_array<T, const N: usize>(
    mut item: impl FnMut(usize) -> Result<T>,
) -> Result<[T; N]> {
    let mut items = [const { None }; N];
    for (position, slot) in items.iter_mut().enumerate() {
        *slot = Some(item(position)?);
    }
    Ok(items.map(|slot| slot.unwrap_or_else(|| unreachable!("the loop fills every slot"))))
}
