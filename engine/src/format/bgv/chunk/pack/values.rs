//! References, values and property sets.

use std::io::Read;

use super::Packer;
use super::entries::{CALL_TARGET_KEY, SOURCE_POSITION_KEY};
use crate::format::bgv::Result;
use crate::format::bgv::chunk::bytes::Put;
use crate::format::bgv::wire::{pool, value};

/// A slot's mark is its entry's number in this chunk, above this many bits for its kind.
const KIND_BITS: u32 = 4;

/// A property set's number, and the two values that are indexed, or 0.
#[derive(Default)]
pub(super) struct Set {
    pub number: u32,
    pub call_target: u32,
    pub position: u32,
}

impl<R: Read> Packer<R> {
    /// Reads a reference, and gives the entry's number and kind.
    #[inline(always)]
    fn reference(&mut self, expected: Option<u8>) -> Result<(u32, u8)> {
        let Some(slot) = self.decoder.reference(expected)? else { return Ok((0, pool::NULL)) };
        let mark = match self.decoder.pool.mark(slot) {
            0 => self.mark(slot)?,
            mark => mark,
        };
        Ok((mark >> KIND_BITS, (mark % (1 << KIND_BITS)) as u8))
    }

    #[inline(never)]
    fn mark(&mut self, slot: u16) -> Result<u32> {
        let entry = &self.decoder.slot(slot)?.entry;
        let mark = self.entries.number(entry) << KIND_BITS | u32::from(entry.kind());
        self.decoder.pool.set_mark(slot, mark);
        Ok(mark)
    }

    pub(super) fn optional(&mut self, kind: u8) -> Result<u32> {
        match self.reference(Some(kind))? {
            (number, found) if found == kind || found == pool::NULL => Ok(number),
            (_, found) => Err(self.decoder.wrong_kind(kind, found)),
        }
    }

    #[inline(always)]
    pub(super) fn required(&mut self, kind: u8) -> Result<u32> {
        match self.reference(Some(kind))? {
            (number, found) if found == kind => Ok(number),
            (_, found) => Err(self.decoder.wrong_kind(kind, found)),
        }
    }

    #[inline(always)]
    pub(super) fn put_entry(&mut self) -> Result<u32> {
        let (number, _) = self.reference(None)?;
        self.stack.id(number);
        Ok(number)
    }

    pub(super) fn put_set(&mut self) -> Result<()> {
        let set = self.set(0)?;
        self.stack.id(set.number);
        Ok(())
    }

    /// A node's class is kept with its properties, since they nearly always imply it.
    pub(super) fn set(&mut self, owner: u32) -> Result<Set> {
        let (start, mut set) = (self.stack.len(), Set::default());
        let count = self.decoder.property_count()?;
        self.stack.id(owner);
        self.stack.length(count);
        for _ in 0..count {
            let key = self.required(pool::STRING)?;
            self.stack.id(key);
            let entry = self.put_value()?;
            match key {
                CALL_TARGET_KEY => set.call_target = entry,
                SOURCE_POSITION_KEY => set.position = entry,
                _ => {}
            }
        }
        (set.number, _) = self.sets.intern(&self.stack[start..]);
        self.stack.truncate(start);
        Ok(set)
    }

    /// Gives the entry's number if the value is an entry, or else 0.
    #[inline(always)]
    pub(super) fn put_value(&mut self) -> Result<u32> {
        let input = &mut self.decoder.input;
        let tag = input.u8()?;
        self.stack.push(tag);
        match tag {
            value::ENTRY => return self.put_entry(),
            value::INT => self.stack.signed(input.i32()?),
            value::LONG => self.stack.signed(i64::from_be_bytes(input.array()?)),
            value::DOUBLE => self.stack.extend(input.array::<8>()?),
            value::FLOAT => self.stack.extend(input.array::<4>()?),
            value::TRUE | value::FALSE => {}
            value::ARRAY => self.put_array()?,
            value::GRAPH => self.put_nested_graph()?,
            other => return Err(input.invalid("value tag", other, 1)),
        }
        Ok(0)
    }

    fn put_array(&mut self) -> Result<()> {
        let input = &mut self.decoder.input;
        let tag = input.u8()?;
        self.stack.push(tag);
        match tag {
            value::ENTRY => {
                let count = self.decoder.count()?;
                self.stack.length(count);
                (0..count).try_for_each(|_| self.put_entry().map(drop))?;
            }
            value::INT => {
                let count = input.length()?;
                self.stack.length(count);
                input.ints(count)?.for_each(|int| self.stack.signed(int));
            }
            value::DOUBLE => {
                let count = input.length()?;
                self.stack.length(count);
                self.stack.extend_from_slice(input.take_items(count, 8)?);
            }
            other => return Err(input.invalid("array type", other, 1)),
        }
        Ok(())
    }

    fn put_nested_graph(&mut self) -> Result<()> {
        self.decoder.enter_graph()?;
        self.put_set()?;
        let body = self.body()?;
        self.stack.id(body);
        self.decoder.leave_graph();
        Ok(())
    }
}
