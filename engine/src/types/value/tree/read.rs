//! Record bytes to a tree.

use std::collections::HashMap;

use super::{Node, Object, Tree};
use crate::types::schema::wire::{Objects, Reader};
use crate::types::schema::{Error, Result, Type, TypeGraph, TypeRef};
use crate::types::value::layout::{Depth, Layout, is_scalar};
use crate::types::value::scalar;

impl Tree {
    /// Reads all of `bytes` as a value of type `ty`.
    pub fn read(types: &TypeGraph, ty: TypeRef, bytes: &[u8]) -> Result<Self> {
        let mut parser = Parser { types, found: Vec::new(), positions: HashMap::new() };
        let mut input = Reader::new(bytes);
        let root = parser.node(ty, &mut input, Depth::default())?;
        let mut tree = Self { root, objects: Vec::new() };
        if parser.found.is_empty() {
            return input.finish().map(|()| tree);
        }

        let table = Objects::parse(bytes)?;
        while let Some(&(number, ty)) = parser.found.get(tree.objects.len()) {
            let mut body = Reader::new(table.get(number)?);
            tree.objects.push(Object { ty, node: parser.node(ty, &mut body, Depth::default())? });
            body.finish()?;
        }
        if table.root().len() + input.rest().len() != bytes.len() {
            return Err(Error::damaged("the table of shared objects is misplaced"));
        }
        tree.check_for_cycles()?;
        tree.nest_unshared_objects();
        Ok(tree)
    }
}

struct Parser<'a> {
    types: &'a TypeGraph,
    /// The number and type of each object that was pointed to so far.
    found: Vec<(usize, TypeRef)>,
    /// From an object's number to its position in `found`.
    positions: HashMap<usize, usize>,
}

impl Parser<'_> {
    fn node(&mut self, ty: TypeRef, input: &mut Reader<'_>, depth: Depth) -> Result<Node> {
        let types = self.types;
        if is_scalar(types, ty) || matches!(types[ty], Type::Shared(_) | Type::Weak(_)) {
            return self.leaf(&types[ty], input);
        }
        let depth = depth.inside(&types[ty])?;
        let (layout, len) = Layout::read(&types[ty], input)?;
        let mut parts = Vec::with_capacity(len.min(16));
        for position in 0..len {
            let part = match layout.is_present(position, input)? {
                true => self.node(layout.part(position), input, depth),
                false => Ok(Node::Absent),
            };
            parts.push(part.map_err(|error| layout.locate(position, error))?);
        }
        Ok(Node::Parts(layout.variant, parts))
    }

    fn leaf(&mut self, ty: &Type, input: &mut Reader<'_>) -> Result<Node> {
        match *ty {
            Type::Shared(target) => self.object(input.usize()?, target).map(Node::Strong),
            Type::Weak(target) => match input.usize()? {
                0 => Ok(Node::Weak(None)),
                number => self.object(number, target).map(Some).map(Node::Weak),
            },
            _ => scalar::read(ty, input).map(Node::Scalar),
        }
    }

    fn object(&mut self, number: usize, ty: TypeRef) -> Result<usize> {
        let position = *self.positions.entry(number).or_insert_with(|| {
            self.found.push((number, ty));
            self.found.len() - 1
        });
        if self.found[position].1 != ty {
            return Err(Error::damaged("pointers of different types share a target"));
        }
        Ok(position)
    }
}
