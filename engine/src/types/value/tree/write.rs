//! A tree to record bytes, which are the same for equal values.

use super::{Node, Object, Tree};
use crate::types::schema::wire::{self, Order};
use crate::types::schema::{Error, Result, Type, TypeGraph, TypeRef};
use crate::types::value::layout::{Depth, Layout};
use crate::types::value::scalar;

impl Tree {
    /// Appends the record bytes.
    pub fn write(&self, types: &TypeGraph, ty: TypeRef, out: &mut Vec<u8>) -> Result<()> {
        let start = out.len();
        let bodies = self.write_root(types, ty, 0, out)?;
        wire::put_objects(out, start, bodies)
    }

    /// Appends the root alone, and gives the objects, which are numbered after `earlier` others.
    pub fn write_root(
        &self,
        types: &TypeGraph,
        ty: TypeRef,
        earlier: usize,
        out: &mut Vec<u8>,
    ) -> Result<Vec<Vec<u8>>> {
        self.check_for_cycles()?;
        let mut writer = Writer {
            types,
            objects: &self.objects,
            numbers: vec![None; self.objects.len()],
            queue: Vec::new(),
            earlier,
            missed_weak: false,
            pointers: Pointers::Numbered,
        };
        let start = out.len();
        let bodies = writer.pass(ty, &self.root, out)?;
        if !writer.missed_weak {
            return Ok(bodies);
        }
        // Weak pointers have no say in the numbering, so a second pass repeats it.
        out.truncate(start);
        writer.pass(ty, &self.root, out)
    }
}

/// How pointers are written. Numbers depend on the order of a set's items, so those are sorted by
/// bytes that hold none.
#[derive(Clone, Copy, PartialEq)]
enum Pointers {
    Numbered,
    /// A strong pointer is its target, in which pointers are blank.
    Followed,
    Blank,
}

struct Writer<'a> {
    types: &'a TypeGraph,
    objects: &'a [Object],
    numbers: Vec<Option<usize>>,
    /// The targets that have a number, in that order.
    queue: Vec<(TypeRef, &'a Node)>,
    earlier: usize,
    /// Whether a weak pointer came before any strong one to its target.
    missed_weak: bool,
    pointers: Pointers,
}

impl<'a> Writer<'a> {
    fn pass(&mut self, ty: TypeRef, root: &'a Node, out: &mut Vec<u8>) -> Result<Vec<Vec<u8>>> {
        self.queue.clear();
        self.node(ty, root, out, Depth::default())?;
        let mut bodies = Vec::new();
        while let Some(&(ty, node)) = self.queue.get(bodies.len()) {
            let mut body = Vec::new();
            self.node(ty, node, &mut body, Depth::default())?;
            bodies.push(body);
        }
        Ok(bodies)
    }

    fn node(&mut self, ty: TypeRef, node: &'a Node, out: &mut Vec<u8>, depth: Depth) -> Result<()> {
        let ty = &self.types[ty];
        match (ty, node) {
            (_, Node::Absent) => Ok(()),
            (Type::Shared(target) | Type::Weak(target), _) => self.pointer(*target, node, out),
            (Type::Set(_) | Type::Map(..), _) => self.sorted(ty, node.parts(), out, depth),
            (_, Node::Scalar(value)) => {
                scalar::put(out, ty, value);
                Ok(())
            }
            _ => {
                let (layout, depth) = (Layout { ty, variant: node.variant() }, depth.inside(ty)?);
                let parts = node.parts();
                layout.put(out, parts.len());
                for (position, part) in parts.iter().enumerate() {
                    if layout.is_flagged(position) {
                        wire::put_bool(out, !matches!(part, Node::Absent));
                    }
                    self.node(layout.part(position), part, out, depth)
                        .map_err(|error| layout.locate(position, error))?;
                }
                Ok(())
            }
        }
    }

    fn pointer(&mut self, ty: TypeRef, pointer: &'a Node, out: &mut Vec<u8>) -> Result<()> {
        let (position, target) = match *pointer {
            Node::Strong(at) => (Some(at), Some(&self.objects[at].node)),
            Node::Weak(at) => (at, None),
            _ => (None, pointer.parts().first()),
        };
        match (self.pointers, target) {
            (Pointers::Numbered, Some(target)) => {
                let next = self.earlier + self.queue.len() + 1;
                let number = position.map_or(next, |at| *self.numbers[at].get_or_insert(next));
                self.queue.extend((number == next).then_some((ty, target)));
                wire::put_count(out, number);
            }
            (Pointers::Numbered, None) => {
                let number = position.map(|at| self.numbers[at]);
                self.missed_weak |= number == Some(None);
                wire::put_count(out, number.flatten().unwrap_or(0));
            }
            (Pointers::Followed, Some(target)) => {
                self.pointers = Pointers::Blank;
                self.node(ty, target, out, Depth::default())?;
                self.pointers = Pointers::Followed;
            }
            _ => {}
        }
        Ok(())
    }

    /// Writes a set, without repeats, or a map.
    fn sorted(
        &mut self,
        ty: &Type,
        parts: &'a [Node],
        out: &mut Vec<u8>,
        depth: Depth,
    ) -> Result<()> {
        let (layout, depth) = (Layout { ty, variant: 0 }, depth.inside(ty)?);
        let (key, width) = (layout.part(0), if let Type::Map(..) = ty { 2 } else { 1 });
        let holds_pointers = self.types.holds_pointers(key);
        let provisional = holds_pointers && self.pointers == Pointers::Numbered;

        let pointers = self.pointers;
        self.pointers = if provisional { Pointers::Followed } else { pointers };
        let mut entries = Vec::new();
        for entry in parts.chunks(width) {
            let mut bytes = Vec::new();
            self.node(key, &entry[0], &mut bytes, depth)?;
            entries.push((bytes, entry));
        }
        self.pointers = pointers;

        let order = Order::of(self.types, key);
        entries.sort_by(|a, b| order.compare(&a.0, &b.0));
        if !holds_pointers {
            entries.dedup_by(|a, b| a.0 == b.0);
        }
        if width == 2 && entries.len() * 2 < parts.len() {
            return Err(Error::invalid("a map has the same key twice"));
        }

        layout.put(out, entries.len() * width);
        for (bytes, entry) in entries {
            match provisional {
                true => self.node(key, &entry[0], out, depth)?,
                false => out.extend(bytes),
            }
            if let [_, value] = entry {
                self.node(layout.part(1), value, out, depth)?;
            }
        }
        Ok(())
    }
}
