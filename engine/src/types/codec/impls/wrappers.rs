//! Types that are stored as another type.

use std::borrow::Cow;
use std::cell::{Cell, OnceCell, RefCell};
use std::marker::PhantomData;
use std::num::{Saturating, Wrapping};
use std::ops::{Range, RangeInclusive};
use std::rc::Rc;
use std::sync::{Arc, Mutex, OnceLock, RwLock};

use super::sums::encode_option;
use crate::types::codec::bag::Shape;
use crate::types::codec::support::Collection;
use crate::types::codec::{Bag, Contents, Decoder, Encoder};
use crate::types::schema::{Error, Result, TypeBuilder, TypeRef};

macro_rules! stored_as {
    (
        [$($generics:tt)*] $W:ty => $Stored:ty, $wrap:expr,
        |$value:pat_param, $out:ident| $encode:expr $(, where $($bounds:tt)*)?
    ) => {
        impl<$($generics)*> Bag for $W $(where $($bounds)*)? {
            const SHAPE: Shape = <$Stored>::SHAPE.wrapped();
            const LIST_SHAPE: Shape = <$Stored>::LIST_SHAPE.wrapped();

            fn describe(types: &mut TypeBuilder) -> Result<TypeRef> {
                <$Stored>::describe(types)
            }

            #[inline]
            fn encode_to(&self, $out: &mut Encoder) -> Result<()> {
                let $value = self;
                $encode
            }

            #[inline]
            fn decode_from(input: &mut Decoder<'_>) -> Result<Self> {
                <$Stored>::decode_from(input).map($wrap)
            }

            fn scan(input: &mut Decoder<'_>) -> Result<()> {
                <$Stored>::scan(input)
            }
        }
    };
}

stored_as!([T: Contents + ?Sized] Box<T> => T::Owned, Self::from,
    |boxed, out| (**boxed).encode_contents(out), where Self: From<T::Owned>);
stored_as!([T: Contents + ToOwned<Owned = <T as Contents>::Owned> + ?Sized]
    Cow<'_, T> => <T as Contents>::Owned, Cow::Owned, |cow, out| (**cow).encode_contents(out));

stored_as!([T: Bag + Copy] Cell<T> => T, Self::new, |cell, out| cell.get().encode_to(out));
stored_as!([T: Bag] RefCell<T> => T, Self::new, |cell, out| {
    cell.try_borrow().map_err(|_| Error::invalid("a `RefCell` is mutably borrowed"))?.encode_to(out)
});
stored_as!([T: Bag] Mutex<T> => T, Self::new, |lock, out| {
    lock.lock().map_err(|_| Error::invalid("a `Mutex` is poisoned"))?.encode_to(out)
});
stored_as!([T: Bag] RwLock<T> => T, Self::new, |lock, out| {
    lock.read().map_err(|_| Error::invalid("a `RwLock` is poisoned"))?.encode_to(out)
});
stored_as!([T: Bag] OnceCell<T> => Option<T>, |value| value.map_or_else(Self::new, Self::from),
    |cell, out| encode_option(cell.get(), out));
stored_as!([T: Bag] OnceLock<T> => Option<T>, |value| value.map_or_else(Self::new, Self::from),
    |cell, out| encode_option(cell.get(), out));

stored_as!([T: Bag] Wrapping<T> => T, Wrapping, |number, out| number.0.encode_to(out));
stored_as!([T: Bag] Saturating<T> => T, Saturating, |number, out| number.0.encode_to(out));
stored_as!([T: Bag] Range<T> => (T, T), |(start, end)| start..end,
    |range, out| out.items([&range.start, &range.end]));
stored_as!([T: Bag] RangeInclusive<T> => (T, T), |(start, end)| start..=end,
    |range, out| out.items([range.start(), range.end()]));
stored_as!([T: ?Sized] PhantomData<T> => (), |()| PhantomData, |_, out| ().encode_to(out));

macro_rules! collection_behind {
    ($($P:ty),*) => {$(
        impl<C: Collection + ?Sized> Collection for $P {
            type Item = C::Item;
        }
    )*};
}

collection_behind!(Box<C>, Rc<C>, Arc<C>, RefCell<C>, Mutex<C>, RwLock<C>);

impl<C: Collection + ToOwned + ?Sized> Collection for Cow<'_, C> {
    type Item = C::Item;
}
