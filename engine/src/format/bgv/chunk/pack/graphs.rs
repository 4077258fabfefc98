//! Bodies: a graph's nodes and blocks, without its title and its own properties.

use std::io::Read;

use super::{Packer, Shape};
use crate::format::bgv::Result;
use crate::format::bgv::chunk::bytes::Put;
use crate::format::bgv::wire::pool;

/// The previous graph's body as the dump spelled it. Most phases change nothing, and then the next
/// body is recognised by one comparison of bytes.
#[derive(Default)]
pub(super) struct LastBody {
    /// Empty if the same bytes would not mean the same again.
    bytes: Vec<u8>,
    pool_generation: u64,
    number: u32,
}

impl LastBody {
    pub fn forget(&mut self) {
        self.bytes.clear();
    }
}

impl<R: Read> Packer<R> {
    /// The body of a graph that is not nested.
    pub(super) fn outer_body(&mut self) -> Result<u32> {
        let (last, decoder) = (&self.last_body, &mut self.decoder);
        if !last.bytes.is_empty()
            && last.pool_generation == decoder.pool.generation
            && decoder.input.peek(last.bytes.len()) == last.bytes
        {
            decoder.input.take(last.bytes.len())?;
            return Ok(last.number);
        }
        let definitions = decoder.pool.definitions;
        decoder.input.hold();
        let number = self.body()?;
        let (last, decoder) = (&mut self.last_body, &mut self.decoder);
        last.forget();
        if let Some(bytes) = decoder.input.release()
            && definitions == decoder.pool.definitions
        {
            last.bytes.extend_from_slice(bytes);
            (last.pool_generation, last.number) = (decoder.pool.generation, number);
        }
        Ok(number)
    }

    pub(super) fn body(&mut self) -> Result<u32> {
        let (start, mut shape) = (self.stack.len(), Shape::default());
        let nodes = self.decoder.count()?;
        self.stack.length(nodes);
        (0..nodes).try_fold((0, 0), |previous, _| self.node(previous, &mut shape))?;
        let blocks = self.decoder.count()?;
        self.stack.length(blocks);
        (0..blocks).try_for_each(|_| self.block())?;
        shape.blocks = blocks as u32;
        let (number, is_new) = self.bodies.intern(&self.stack[start..]);
        if is_new {
            self.shapes.push(shape);
        }
        self.stack.truncate(start);
        Ok(number)
    }

    /// Gives the node's id and set, from which those of the next node are counted.
    fn node(&mut self, previous: (i32, u32), shape: &mut Shape) -> Result<(i32, u32)> {
        let id = self.decoder.input.i32()?;
        let class = self.required(pool::NODE_CLASS)?;
        let has_predecessor = self.decoder.input.u8()? != 0;
        let set = self.set(class << 1 | u32::from(has_predecessor))?;
        self.stack.signed(id.wrapping_sub(previous.0));
        self.stack.signed(set.number.wrapping_sub(previous.1).cast_signed());
        for port in self.entries.ports(class) {
            let count = self.decoder.slot_count(port.is_list)?;
            if port.is_list {
                self.stack.length(count);
            }
            for other in self.decoder.input.ints(count)? {
                self.stack.slot(other, id);
                shape.edges += u32::from(other >= 0);
            }
        }
        shape.classes.push(class);
        shape.call_targets.extend(Some(set.call_target).filter(|&entry| entry != 0));
        shape.positions.extend(Some(set.position).filter(|&entry| entry != 0));
        Ok((id, set.number))
    }

    fn block(&mut self) -> Result<()> {
        let input = &mut self.decoder.input;
        self.stack.signed(input.i32()?);
        for _nodes_then_successors in 0..2 {
            let count = input.length()?;
            self.stack.length(count);
            input.ints(count)?.fold(0, |near, id| {
                self.stack.slot(id, near);
                if id == -1 { near } else { id }
            });
        }
        Ok(())
    }
}
