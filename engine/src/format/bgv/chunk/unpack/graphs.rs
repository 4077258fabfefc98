//! Graphs, property sets and values.

use std::sync::Arc;

use super::Unpacker;
use crate::format::bgv::chunk::bytes::{Cursor, Malformed, Result};
use crate::format::bgv::limits::MAX_GRAPH_DEPTH;
use crate::format::bgv::wire::value;
use crate::format::bgv::{Block, Graph, NO_NODE, Node, NodeClass, NodeId, Port, Properties, Value};

impl Unpacker<'_> {
    /// Reads the numbers of a set and a body.
    pub(super) fn graph(&mut self, bytes: &mut Cursor<'_>) -> Result<Graph> {
        let properties = self.set(bytes.index()?)?;
        let mut body = self.item(&self.tables.bodies, bytes.index()?)?;
        let (mut id, mut set): (NodeId, u32) = (0, 0);
        let nodes = body.list(|body| {
            id = id.wrapping_add(body.signed()?);
            set = set.wrapping_add_signed(body.signed()?);
            self.node(id, set as usize, body)
        })?;
        let blocks = body.list(|body| {
            Ok(Block { id: body.signed()?, nodes: chain(body)?, successors: chain(body)? })
        })?;
        Ok(Graph { properties, nodes, blocks })
    }

    fn node(&mut self, id: NodeId, set: usize, body: &mut Cursor<'_>) -> Result<Node> {
        let owner = self.item(&self.tables.sets, set)?.index()?;
        let class: Arc<NodeClass> = self.required(owner >> 1)?;
        let mut slots = |port: &Port| match port.is_list {
            true => body.list(|body| body.slot(id)),
            false => Ok(vec![body.slot(id)?]),
        };
        Ok(Node {
            id,
            has_predecessor: owner & 1 == 1,
            properties: self.set(set)?,
            inputs: class.inputs.iter().map(&mut slots).collect::<Result<_>>()?,
            successors: class.successors.iter().map(slots).collect::<Result<_>>()?,
            class,
        })
    }

    pub(super) fn set(&mut self, number: usize) -> Result<Properties> {
        let mut bytes = self.item(&self.tables.sets, number)?;
        let _owner = bytes.index()?;
        let property =
            |bytes: &mut Cursor<'_>| Ok((self.required(bytes.index()?)?, self.value(bytes)?));
        bytes.list(property).map(Properties::from)
    }

    pub(super) fn value(&mut self, bytes: &mut Cursor<'_>) -> Result<Value> {
        let double = |bytes: &mut Cursor<'_>| bytes.array().map(f64::from_be_bytes);
        Ok(match bytes.byte()? {
            value::ENTRY => self.entry(bytes.index()?)?.into(),
            value::INT => Value::Int(bytes.signed()?),
            value::LONG => Value::Long(bytes.signed()?),
            value::DOUBLE => Value::Double(double(bytes)?),
            value::FLOAT => Value::Float(f32::from_be_bytes(bytes.array()?)),
            value::TRUE => Value::Bool(true),
            value::FALSE => Value::Bool(false),
            value::ARRAY => match bytes.byte()? {
                value::ENTRY => Value::Entries(bytes.list(|bytes| self.entry(bytes.index()?))?),
                value::INT => Value::Ints(bytes.list(Cursor::signed)?),
                value::DOUBLE => Value::Doubles(bytes.list(double)?),
                _ => return Err(Malformed),
            },
            value::GRAPH if self.depth < MAX_GRAPH_DEPTH => {
                self.depth += 1;
                let graph = self.graph(bytes)?;
                self.depth -= 1;
                Value::Graph(Arc::new(graph))
            }
            _ => return Err(Malformed),
        })
    }
}

/// A list of ids, each relative to the one before.
fn chain(body: &mut Cursor<'_>) -> Result<Vec<i32>> {
    let mut near = 0;
    body.list(|body| {
        let id = body.slot(near)?;
        near = if id == NO_NODE { near } else { id };
        Ok(id)
    })
}
