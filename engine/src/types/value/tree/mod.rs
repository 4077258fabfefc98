//! Records taken apart exactly as their types say: the form in which they are edited.
//!
//! A [`Value`] is for people: it has names, and leaves out wrappers. A tree has positions only,
//! and two trees that were read under one schema are equal if the records are.

mod links;
mod read;
mod write;

use super::{Blob, Value};
use crate::types::schema::{Result, Schema, TypeGraph, TypeRef};

/// A value of a known type.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(super) enum Node {
    /// A field that the record was written without.
    #[default]
    Absent,
    Scalar(Value),
    /// The variant and the parts, as in [`Layout`](super::layout::Layout). The only pointer to a
    /// target has that as its one part.
    Parts(usize, Vec<Node>),
    /// A pointer to the object at this position.
    Strong(usize),
    Weak(Option<usize>),
}

/// The target of pointers.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Object {
    pub ty: TypeRef,
    pub node: Node,
}

/// A whole record.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct Tree {
    pub root: Node,
    pub objects: Vec<Object>,
}

impl Tree {
    pub fn of_record((schema, record): (&Schema, &[u8])) -> Result<Self> {
        Self::read(schema.types(), TypeGraph::ROOT, record).map_err(|e| e.in_table(schema.table()))
    }

    /// Moves the objects to the end of another table, and gives the root that points into it.
    pub fn graft_onto(mut self, objects: &mut Vec<Object>) -> Node {
        let offset = objects.len();
        self.renumber(|position| position + offset);
        objects.append(&mut self.objects);
        self.root
    }

    /// The blobs of the root and of all objects.
    pub fn blobs(&self) -> Vec<Blob> {
        let objects = self.objects.iter().map(|object| &object.node);
        let (mut pending, mut blobs) = (Vec::from_iter(objects.chain([&self.root])), Vec::new());
        while let Some(node) = pending.pop() {
            match node {
                Node::Scalar(Value::Blob(blob)) => blobs.push(*blob),
                _ => pending.extend(node.parts().iter().rev()),
            }
        }
        blobs
    }

    /// Redirects all pointers to objects.
    pub fn renumber(&mut self, new_position: impl Fn(usize) -> usize) {
        self.root.renumber(&new_position);
        self.objects.iter_mut().for_each(|object| object.node.renumber(&new_position));
    }
}

impl Node {
    pub fn variant(&self) -> usize {
        if let Self::Parts(variant, _) = self { *variant } else { 0 }
    }

    pub fn parts(&self) -> &[Self] {
        if let Self::Parts(_, parts) = self { parts } else { &[] }
    }

    pub fn parts_mut(&mut self) -> &mut [Self] {
        if let Self::Parts(_, parts) = self { parts } else { &mut [] }
    }

    /// Visits each pointer to an object, with its position and whether it is strong.
    pub fn for_each_link(&self, visit: &mut impl FnMut(usize, bool)) {
        match self {
            Self::Strong(position) => visit(*position, true),
            Self::Weak(Some(position)) => visit(*position, false),
            _ => self.parts().iter().for_each(|part| part.for_each_link(visit)),
        }
    }

    fn renumber(&mut self, new_position: &impl Fn(usize) -> usize) {
        match self {
            Self::Strong(position) | Self::Weak(Some(position)) => {
                *position = new_position(*position);
            }
            _ => self.parts_mut().iter_mut().for_each(|part| part.renumber(new_position)),
        }
    }
}
