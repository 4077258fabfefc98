//! Passes over a graph. Its pool entries are still defined, since later records refer to them.

use std::io::Read;
use std::sync::Arc;

use super::Decoder;
use crate::format::bgv::wire::value;
use crate::format::bgv::{NodeClass, Result};

impl<R: Read> Decoder<R> {
    pub(super) fn skip_graph(&mut self) -> Result<()> {
        self.skip_properties()?;
        for _ in 0..self.count()? {
            let _id = self.input.i32()?;
            let class: Arc<NodeClass> = self.required()?;
            let _has_predecessor = self.input.u8()?;
            self.skip_properties()?;
            for port in class.inputs.iter().chain(&class.successors) {
                let count = self.slot_count(port.is_list)?;
                self.input.take_items(count, 4)?;
            }
        }
        for _ in 0..self.count()? {
            let _id = self.input.i32()?;
            self.skip_numbers(4)?;
            self.skip_numbers(4)?;
        }
        Ok(())
    }

    fn skip_properties(&mut self) -> Result<()> {
        for _ in 0..self.property_count()? {
            self.skip_entry()?;
            match self.input.u8()? {
                value::ENTRY => self.skip_entry()?,
                value::INT | value::FLOAT => _ = self.input.take(4)?,
                value::LONG | value::DOUBLE => _ = self.input.take(8)?,
                value::TRUE | value::FALSE => {}
                value::ARRAY => self.skip_array()?,
                value::GRAPH => self.nested(Self::skip_graph)?,
                other => return Err(self.input.invalid("value tag", other, 1)),
            }
        }
        Ok(())
    }

    fn skip_array(&mut self) -> Result<()> {
        match self.input.u8()? {
            value::ENTRY => (0..self.count()?).try_for_each(|_| self.skip_entry()),
            value::INT => self.skip_numbers(4),
            value::DOUBLE => self.skip_numbers(8),
            other => Err(self.input.invalid("array type", other, 1)),
        }
    }

    #[inline]
    fn skip_entry(&mut self) -> Result<()> {
        self.reference(None)?.map_or(Ok(()), |slot| self.slot(slot).map(drop))
    }

    fn skip_numbers(&mut self, width: usize) -> Result<()> {
        let count = self.input.length()?;
        self.input.take_items(count, width).map(drop)
    }
}
