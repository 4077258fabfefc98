//! Builds graphs and property values.

use std::io::Read;
use std::sync::Arc;

use super::Decoder;
use crate::format::bgv::wire::value;
use crate::format::bgv::{Block, Graph, Node, NodeClass, NodeId, Port, Properties, Result, Value};

impl<R: Read> Decoder<R> {
    pub(super) fn graph(&mut self) -> Result<Graph> {
        Ok(Graph {
            properties: self.properties()?,
            nodes: self.count().and_then(|count| self.list(count, Self::node))?,
            blocks: self.count().and_then(|count| self.list(count, Self::block))?,
        })
    }

    fn node(&mut self) -> Result<Node> {
        let id = self.input.i32()?;
        let class: Arc<NodeClass> = self.required()?;
        Ok(Node {
            id,
            has_predecessor: self.input.u8()? != 0,
            properties: self.properties()?,
            inputs: self.edges(&class.inputs)?,
            successors: self.edges(&class.successors)?,
            class,
        })
    }

    fn edges(&mut self, ports: &[Port]) -> Result<Vec<Vec<NodeId>>> {
        let slots = |port: &Port| {
            let count = self.slot_count(port.is_list)?;
            Ok(self.input.ints(count)?.collect())
        };
        ports.iter().map(slots).collect()
    }

    fn block(&mut self) -> Result<Block> {
        Ok(Block { id: self.input.i32()?, nodes: self.ints()?, successors: self.ints()? })
    }

    fn ints(&mut self) -> Result<Vec<i32>> {
        let count = self.input.length()?;
        Ok(self.input.ints(count)?.collect())
    }

    pub(super) fn properties(&mut self) -> Result<Properties> {
        let count = self.property_count()?;
        self.list(count, |this| Ok((this.required()?, this.value()?))).map(Properties::from)
    }

    pub(super) fn value(&mut self) -> Result<Value> {
        Ok(match self.input.u8()? {
            value::ENTRY => self.entry()?.into(),
            value::INT => Value::Int(self.input.i32()?),
            value::LONG => Value::Long(i64::from_be_bytes(self.input.array()?)),
            value::DOUBLE => Value::Double(f64::from_be_bytes(self.input.array()?)),
            value::FLOAT => Value::Float(f32::from_be_bytes(self.input.array()?)),
            value::TRUE => Value::Bool(true),
            value::FALSE => Value::Bool(false),
            value::ARRAY => self.array()?,
            value::GRAPH => Value::Graph(Arc::new(self.nested(Self::graph)?)),
            other => return Err(self.input.invalid("value tag", other, 1)),
        })
    }

    fn array(&mut self) -> Result<Value> {
        match self.input.u8()? {
            value::ENTRY => {
                let count = self.count()?;
                self.list(count, Self::entry).map(Value::Entries)
            }
            value::INT => self.ints().map(Value::Ints),
            value::DOUBLE => {
                let count = self.input.length()?;
                let (doubles, _) = self.input.take_items(count, 8)?.as_chunks();
                Ok(Value::Doubles(doubles.iter().map(|&bytes| f64::from_be_bytes(bytes)).collect()))
            }
            other => Err(self.input.invalid("array type", other, 1)),
        }
    }
}
