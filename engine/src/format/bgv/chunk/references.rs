//! Rewrites the numbers by which the items of a chunk refer to entries, and copies all else.

use super::bytes::{Cursor, Malformed, Put, Result};
use crate::format::bgv::wire::{pool, record, value};

/// The kinds of item that refer to entries.
#[derive(Clone, Copy)]
pub(super) enum Item {
    /// Its references are as [`Put::child`] wrote them.
    Entry,
    Set,
    Record,
}

impl Item {
    /// Appends `item` to `out`, with each reference as `map` gives it.
    pub fn rewrite(
        self,
        item: &[u8],
        out: &mut Vec<u8>,
        map: impl Fn(usize) -> Option<usize>,
    ) -> Result<()> {
        let mut rewriter = Rewriter { rest: Cursor(item), out, map };
        match self {
            // A string's place among the entries.
            Self::Entry if item.is_empty() => {}
            Self::Entry => rewriter.entry()?,
            Self::Set => rewriter.set()?,
            Self::Record => rewriter.record()?,
        }
        // What follows the last reference need not be understood.
        rewriter.out.extend_from_slice(rewriter.rest.0);
        Ok(())
    }

    /// Rewrites each item of a section.
    pub fn rewrite_all(
        self,
        section: &[u8],
        map: impl Fn(usize) -> Option<usize>,
    ) -> Result<Vec<u8>> {
        let (mut all, mut one) = (Vec::with_capacity(section.len()), Vec::new());
        Cursor(section).for_each(|item| {
            one.clear();
            self.rewrite(item, &mut one, &map).map(|()| all.counted(&one))
        })?;
        Ok(all)
    }
}

struct Rewriter<'a, F> {
    rest: Cursor<'a>,
    out: &'a mut Vec<u8>,
    map: F,
}

impl<F: Fn(usize) -> Option<usize>> Rewriter<'_, F> {
    fn entry(&mut self) -> Result<()> {
        match self.byte()? {
            pool::NULL | pool::STRING => Ok(()),
            pool::ENUM => self.reference(),
            pool::METHOD | pool::FIELD => self.references(3),
            pool::CLASS => {
                self.reference()?;
                if self.byte()? == 0 { Ok(()) } else { self.list(Self::reference) }
            }
            pool::NODE_CLASS => {
                self.references(2)?;
                self.list(Self::port)?;
                self.list(Self::port)
            }
            pool::SIGNATURE => self.list(Self::reference).and_then(|()| self.reference()),
            pool::POSITION => {
                self.references(2)?;
                self.number()?;
                self.list(|location| location.references(2).and_then(|()| location.numbers(3)))
            }
            pool::NODE => self.number().and_then(|()| self.reference()),
            _ => Err(Malformed),
        }
    }

    fn port(&mut self) -> Result<()> {
        self.reference()?;
        self.byte()?;
        self.reference()
    }

    fn set(&mut self) -> Result<()> {
        let owner = self.rest.index()?;
        self.out.length((self.map)(owner >> 1).ok_or(Malformed)? << 1 | owner & 1);
        self.list(|property| property.reference().and_then(|()| property.value()))
    }

    fn record(&mut self) -> Result<()> {
        match self.byte()? {
            record::BEGIN_GROUP => self.references(3),
            record::GRAPH => {
                self.number()?;
                self.reference()?;
                self.list(Self::value)
            }
            _ => Ok(()),
        }
    }

    #[inline(always)]
    fn value(&mut self) -> Result<()> {
        match self.byte()? {
            value::ENTRY => self.reference(),
            value::INT | value::LONG => self.number(),
            value::DOUBLE => self.bytes::<8>(),
            value::FLOAT => self.bytes::<4>(),
            value::TRUE | value::FALSE => Ok(()),
            value::ARRAY => match self.byte()? {
                value::ENTRY => self.list(Self::reference),
                value::INT => self.list(Self::number),
                value::DOUBLE => self.list(Self::bytes::<8>),
                _ => Err(Malformed),
            },
            value::GRAPH => self.numbers(2),
            _ => Err(Malformed),
        }
    }

    fn list(&mut self, item: impl Fn(&mut Self) -> Result<()>) -> Result<()> {
        let length = self.rest.length()?;
        self.out.length(length);
        (0..length).try_for_each(|_| item(self))
    }

    #[inline(always)]
    fn reference(&mut self) -> Result<()> {
        self.out.length((self.map)(self.rest.index()?).ok_or(Malformed)?);
        Ok(())
    }

    fn references(&mut self, count: usize) -> Result<()> {
        (0..count).try_for_each(|_| self.reference())
    }

    fn number(&mut self) -> Result<()> {
        self.rest.number().map(|number| self.out.number(number))
    }

    fn numbers(&mut self, count: usize) -> Result<()> {
        (0..count).try_for_each(|_| self.number())
    }

    fn byte(&mut self) -> Result<u8> {
        self.rest.byte().inspect(|&byte| self.out.push(byte))
    }

    fn bytes<const N: usize>(&mut self) -> Result<()> {
        self.rest.array::<N>().map(|bytes| self.out.extend_from_slice(&bytes))
    }
}
