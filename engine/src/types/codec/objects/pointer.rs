//! [`Bag`] for `Rc`, `Arc` and their `Weak`s.

use std::any::TypeId;
use std::{rc, sync};

use super::incoming::{Build, Kind, Open, Pointers, Table};
use crate::types::codec::{Bag, Contents, Decoder, Encoder};
use crate::types::schema::{Error, Result, Type, TypeBuilder, TypeRef};

impl<'a> Decoder<'a> {
    fn table(&mut self) -> Result<&'a Table> {
        match self.pointers {
            Pointers::Built(table) => Ok(table),
            Pointers::Scanning(_) => Err(unscanned()),
            Pointers::NoneMet | Pointers::Met => {
                self.pointers = Pointers::Met;
                Err(Error::damaged("the table of shared objects is not read yet"))
            }
        }
    }
}

fn unscanned() -> Error {
    Error::invalid("a `Bag` that holds pointers must forward `scan` as it does `decode_from`")
}

macro_rules! pointers {
    ($module:ident::$Strong:ident) => {
        impl<T> Bag for $module::$Strong<T>
        where
            T: Contents + ?Sized + 'static,
            Self: From<T::Owned>,
        {
            fn describe(types: &mut TypeBuilder) -> Result<TypeRef> {
                let target = T::Owned::describe(types)?;
                Ok(types.add(Type::Shared(target)))
            }

            fn encode_to(&self, out: &mut Encoder) -> Result<()> {
                out.strong(self)
            }

            fn decode_from(input: &mut Decoder<'_>) -> Result<Self> {
                let number = input.bytes.usize()?;
                input.table()?.strong(number).cloned().ok_or_else(unscanned)
            }

            fn scan(input: &mut Decoder<'_>) -> Result<()> {
                let number = input.bytes.usize()?;
                let Pointers::Scanning(scan) = &mut input.pointers else { return Ok(()) };
                let build: Build = |body, table| Ok(Box::new(Self::from(table.read(body)?)));
                scan.strong(
                    number,
                    Kind { pointer: TypeId::of::<Self>(), scan: T::Owned::scan, build },
                )
            }
        }

        /// It comes back empty unless the stored value also owns the target.
        impl<T: Bag + 'static> Bag for $module::Weak<T> {
            fn describe(types: &mut TypeBuilder) -> Result<TypeRef> {
                let target = T::describe(types)?;
                Ok(types.add(Type::Weak(target)))
            }

            fn encode_to(&self, out: &mut Encoder) -> Result<()> {
                out.weak((self.as_ptr().addr(), TypeId::of::<$module::$Strong<T>>()));
                Ok(())
            }

            fn decode_from(input: &mut Decoder<'_>) -> Result<Self> {
                let number @ 1.. = input.bytes.usize()? else { return Ok(Self::new()) };
                let table = input.table()?;
                let built = table.strong(number).map($module::$Strong::downgrade);
                Ok(built.or_else(|| table.opened(number).cloned()).unwrap_or_default())
            }

            fn scan(input: &mut Decoder<'_>) -> Result<()> {
                let number @ 1.. = input.bytes.usize()? else { return Ok(()) };
                let Pointers::Scanning(scan) = &mut input.pointers else { return Ok(()) };
                let open: Open = |body, table, lend| {
                    Box::new($module::$Strong::<T>::new_cyclic(|weak| {
                        let value = lend(Box::new(weak.clone())).and_then(|()| table.read(body));
                        value.unwrap_or_else(|error| {
                            unreachable!("a codec refused what it had accepted before: {error}")
                        })
                    }))
                };
                scan.weak(number, TypeId::of::<$module::$Strong<T>>(), open)
            }
        }
    };
}

pointers!(rc::Rc);
pointers!(sync::Arc);
