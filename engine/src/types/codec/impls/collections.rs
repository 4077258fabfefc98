//! Lists, arrays, sets and maps.

use std::collections::{BTreeMap, BTreeSet, BinaryHeap, HashMap, HashSet, LinkedList, VecDeque};
use std::hash::{BuildHasher, Hash};

use crate::types::codec::bag::Shape;
use crate::types::codec::sorted::write_entries;
use crate::types::codec::support::Collection;
use crate::types::codec::{Bag, Contents, Decoder, Encoder};
use crate::types::schema::{Result, Type, TypeBuilder, TypeRef};

/// Implements the traits for a collection that is read as a `Vec` and then converted.
macro_rules! sequence {
    (
        [$($generics:tt)*] $C:ty, $stored:ident, $shape:expr,
        |$items:ident, $out:ident| $encode:expr
    ) => {
        impl<$($generics)*> Bag for $C {
            const SHAPE: Shape = $shape;

            fn describe(types: &mut TypeBuilder) -> Result<TypeRef> {
                let item = T::describe(types)?;
                Ok(types.add(Type::$stored(item)))
            }

            #[inline]
            fn encode_to(&self, $out: &mut Encoder) -> Result<()> {
                let $items = self;
                $encode
            }

            #[inline]
            fn decode_from(input: &mut Decoder<'_>) -> Result<Self> {
                let count = input.bytes.count()?;
                T::decode_items(count, input).map(Self::from_iter)
            }

            fn scan(input: &mut Decoder<'_>) -> Result<()> {
                input.scan_list::<T>()
            }
        }

        impl<$($generics)*> Collection for $C {
            type Item = T;
        }
    };
}

fn encode_list<'a, T: Bag + 'a>(
    items: impl ExactSizeIterator<Item = &'a T>,
    out: &mut Encoder,
) -> Result<()> {
    out.count(items.len());
    out.items(items)
}

#[inline]
fn encode_set<'a, T: Bag + 'a>(
    items: impl ExactSizeIterator<Item = &'a T>,
    in_ord: bool,
    out: &mut Encoder,
) -> Result<()> {
    write_entries(out, items.map(|item| (item, ())), in_ord, |(), _| Ok(()))
}

sequence!([T: Bag] VecDeque<T>, List, T::LIST_SHAPE, |items, out| {
    encode_list(items.iter(), out)
});
sequence!([T: Bag] LinkedList<T>, List, T::LIST_SHAPE, |items, out| {
    encode_list(items.iter(), out)
});
sequence!([T: Bag + Ord] BinaryHeap<T>, List, T::LIST_SHAPE.wrapped(), |heap, out| {
    let mut items = Vec::from_iter(heap);
    items.sort();
    encode_list(items.into_iter(), out)
});
sequence!([T: Bag + Ord] BTreeSet<T>, Set, Shape::OTHER, |items, out| {
    encode_set(items.iter(), true, out)
});
sequence!([T: Bag + Eq + Hash, S: BuildHasher + Default] HashSet<T, S>, Set, Shape::OTHER,
    |items, out| encode_set(items.iter(), false, out));

impl<T: Bag> Bag for Vec<T> {
    const SHAPE: Shape = T::LIST_SHAPE;

    fn describe(types: &mut TypeBuilder) -> Result<TypeRef> {
        VecDeque::<T>::describe(types)
    }

    #[inline]
    fn encode_to(&self, out: &mut Encoder) -> Result<()> {
        self.as_slice().encode_contents(out)
    }

    #[inline]
    fn decode_from(input: &mut Decoder<'_>) -> Result<Self> {
        let count = input.bytes.count()?;
        T::decode_items(count, input)
    }

    fn scan(input: &mut Decoder<'_>) -> Result<()> {
        input.scan_list::<T>()
    }
}

impl<T: Bag, const N: usize> Bag for [T; N] {
    fn describe(types: &mut TypeBuilder) -> Result<TypeRef> {
        let item = T::describe(types)?;
        Ok(types.add(Type::Array(item, N)))
    }

    #[inline]
    fn encode_to(&self, out: &mut Encoder) -> Result<()> {
        if N == 0 { ().encode_to(out) } else { T::encode_items(self, out) }
    }

    #[inline]
    fn decode_from(input: &mut Decoder<'_>) -> Result<Self> {
        if N == 0 {
            input.bytes.unit()?;
        }
        T::decode_array(input)
    }

    fn scan(input: &mut Decoder<'_>) -> Result<()> {
        if N == 0 { input.bytes.unit() } else { input.scan_items::<T>(N) }
    }
}

impl<T> Collection for Vec<T> {
    type Item = T;
}

impl<T> Collection for [T] {
    type Item = T;
}

impl<T, const N: usize> Collection for [T; N] {
    type Item = T;
}

macro_rules! map {
    ([$($generics:tt)*] $M:ty, $in_ord:literal) => {
        impl<$($generics)*> Bag for $M {
            fn describe(types: &mut TypeBuilder) -> Result<TypeRef> {
                let (key, value) = (K::describe(types)?, V::describe(types)?);
                Ok(types.add(Type::Map(key, value)))
            }

            #[inline]
            fn encode_to(&self, out: &mut Encoder) -> Result<()> {
                write_entries(out, self.iter(), $in_ord, |value, out| value.encode_to(out))
            }

            #[inline]
            fn decode_from(input: &mut Decoder<'_>) -> Result<Self> {
                let count = input.bytes.count()?;
                <(K, V)>::decode_items(count, input).map(Self::from_iter)
            }

            fn scan(input: &mut Decoder<'_>) -> Result<()> {
                input.scan_list::<(K, V)>()
            }
        }

        impl<$($generics)*> Collection for $M {
            type Item = K;
        }
    };
}

map!([K: Bag + Ord, V: Bag] BTreeMap<K, V>, true);
map!([K: Bag + Eq + Hash, V: Bag, S: BuildHasher + Default] HashMap<K, V, S>, false);
