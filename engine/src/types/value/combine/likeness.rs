//! What two programs both see of a value, as hashes.

use std::collections::HashSet;
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher, Hash};

use crate::types::schema::{Field, Type, TypeGraph, TypeRef};
use crate::types::value::layout::Layout;
use crate::types::value::tree::{Node, Object, Tree};

/// A type, one of its variants, and the position of a field.
type Place = (TypeRef, usize, usize);

pub(super) struct Likeness<'a> {
    types: &'a TypeGraph,
    /// The fields that may be absent, but that both records have.
    shared_fields: HashSet<Place>,
    objects: &'a [Object],
    /// The likeness of each object, in which further pointers count as nothing.
    of_objects: Vec<u64>,
}

fn hash(value: impl Hash) -> u64 {
    BuildHasherDefault::<DefaultHasher>::new().hash_one(value)
}

impl<'a> Likeness<'a> {
    pub fn shared_fields(types: &TypeGraph, records: [&Tree; 2]) -> HashSet<Place> {
        let [first, second] = records.map(|tree| {
            let mut present = HashSet::new();
            let mut pending = vec![(TypeGraph::ROOT, &tree.root)];
            pending.extend(tree.objects.iter().map(|object| (object.ty, &object.node)));
            while let Some((ty, node)) = pending.pop() {
                let layout = Layout { ty: &types[ty], variant: node.variant() };
                for (at, part) in node.parts().iter().enumerate() {
                    if layout.is_flagged(at) && *part != Node::Absent {
                        present.insert((ty, layout.variant, at));
                    }
                    pending.push((layout.part(at), part));
                }
            }
            present
        });
        &first & &second
    }

    pub fn new(types: &'a TypeGraph, shared_fields: HashSet<Place>, objects: &'a [Object]) -> Self {
        let shallow = Self { types, shared_fields, objects, of_objects: Vec::new() };
        let of_objects = objects.iter().map(|object| shallow.of(object.ty, &object.node)).collect();
        Self { of_objects, ..shallow }
    }

    /// Whether a field is absent or has its default, which reads the same.
    pub fn is_unset(&self, field: &Field, node: &Node) -> bool {
        let default = || Tree::read(self.types, field.ty, self.types.fallback(field)?).ok();
        *node == Node::Absent
            || default().is_some_and(|it| it.root == *node && it.objects.is_empty())
    }

    /// A hash of all that both see. A pointer counts as its target.
    pub fn of(&self, ty: TypeRef, node: &Node) -> u64 {
        let layout = Layout { ty: &self.types[ty], variant: node.variant() };
        let parts = || self.visible(ty, node).map(|at| self.of_part(layout, at, &node.parts()[at]));
        match (layout.ty, node) {
            (_, Node::Scalar(value)) => hash(value),
            (_, Node::Strong(position)) => self.of_objects.get(*position).copied().unwrap_or(0),
            (Type::Shared(target), Node::Parts(_, parts)) => self.of(*target, &parts[0]),
            // Hidden fields can change the order in which these are stored.
            (Type::Set(_), _) => hash(parts().fold(0, u64::wrapping_add)),
            (Type::Map(..), _) => {
                hash(Vec::from_iter(parts()).chunks(2).map(hash).fold(0, u64::wrapping_add))
            }
            _ => hash((layout.variant, Vec::from_iter(parts()))),
        }
    }

    fn of_part(&self, layout: Layout<'_>, at: usize, part: &Node) -> u64 {
        let is_unset = layout.is_flagged(at) && self.is_unset(&layout.fields()[at], part);
        if is_unset { 0 } else { self.of(layout.part(at), part) }
    }

    /// The positions of the parts that both see.
    fn visible(&self, ty: TypeRef, node: &Node) -> impl Iterator<Item = usize> {
        let layout = Layout { ty: &self.types[ty], variant: node.variant() };
        (0..node.parts().len()).filter(move |&at| {
            !layout.is_flagged(at) || self.shared_fields.contains(&(ty, layout.variant, at))
        })
    }

    /// Hashes by any of which an item is known again after an edit.
    pub fn names(&self, ty: TypeRef, node: &Node) -> Vec<u64> {
        match node {
            Node::Strong(at) => self.names_within(self.objects[*at].ty, &self.objects[*at].node),
            _ => self.names_within(ty, node),
        }
    }

    fn names_within(&self, ty: TypeRef, node: &Node) -> Vec<u64> {
        let (layout, parts) =
            (Layout { ty: &self.types[ty], variant: node.variant() }, node.parts());
        let of = |at: usize| self.of_part(layout, at, &parts[at]);
        let names = match layout.ty {
            _ if !matches!(node, Node::Parts(..)) => vec![self.of(ty, node)],
            Type::List(_) | Type::Array(..) | Type::Set(_) => (0..parts.len()).map(of).collect(),
            Type::Map(..) => (0..parts.len()).step_by(2).map(of).collect(),
            Type::Shared(target) => return self.names_within(*target, &parts[0]),
            _ => match self.naming_parts(ty, node)[..] {
                [only] => self.names_within(layout.part(only), &parts[only]),
                ref several => vec![hash(Vec::from_iter(several.iter().copied().map(of)))],
            },
        };
        names.into_iter().map(|name| hash((layout.variant, name))).collect()
    }

    /// The field `id` or `key`, or else the first part together with all text and ids.
    fn naming_parts(&self, ty: TypeRef, node: &Node) -> Vec<usize> {
        let layout = Layout { ty: &self.types[ty], variant: node.variant() };
        let is_id = |&at: &usize| {
            layout.fields().get(at).is_some_and(|it| matches!(it.name(), "id" | "key"))
        };
        if let Some(id) = self.visible(ty, node).find(is_id) {
            return vec![id];
        }
        let is_text = |&at: &usize| {
            let part = self.types.unwrapped(layout.part(at));
            matches!(part, Type::String | Type::Char | Type::Path | Type::Uuid | Type::Id)
        };
        let mut naming: Vec<_> = self.visible(ty, node).filter(is_text).collect();
        let has_text = !naming.is_empty();
        let counts = |at: &usize| {
            !is_text(at) && (!has_text || matches!(node.parts()[*at], Node::Scalar(_)))
        };
        naming.extend(self.visible(ty, node).next().filter(counts));
        naming
    }
}
