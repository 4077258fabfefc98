//! Keeps the fields that a writer's type lacks when it overwrites a record.

use std::collections::{HashMap, VecDeque};
use std::hash::{DefaultHasher, Hash, Hasher};
use std::iter::zip;

use super::{Destination, common_schema, lift};
use crate::types::schema::{ErrorKind, Field, Result, Schema, Type, TypeGraph, TypeRef};
use crate::types::value::layout::Layout;
use crate::types::value::tree::{Node, Object, Tree};
use crate::types::value::{Conversion, Stored};

/// Adds to `new` the fields of `old` that its type lacks, at any depth.
///
/// The result is under `old`'s schema if that has room for everything, and otherwise under a new
/// one. Map entries are matched by key. Items of lists and sets are matched by their contents, and
/// edited ones by their order, which fails if items were also added or removed.
pub fn carry_over(new: Stored<'_>, old: Stored<'_>) -> Result<(Schema, Vec<u8>)> {
    Carry::new(new.0, old.0)?.apply(new.1, old.1)
}

/// [`carry_over`], prepared for many records.
#[derive(Clone, Debug)]
pub(crate) struct Carry {
    new: Schema,
    from_new: Conversion,
    from_old: Conversion,
    destination: Destination,
}

impl Carry {
    pub fn new(new: &Schema, old: &Schema) -> Result<Self> {
        let common = common_schema(new, old)?;
        Ok(Self {
            new: new.clone(),
            from_new: Conversion::new(new, &common)?.without_defaults(),
            from_old: Conversion::new(old, &common)?.without_defaults(),
            destination: Destination::new(common, &[old]),
        })
    }

    pub fn apply(&self, new: &[u8], old: &[u8]) -> Result<(Schema, Vec<u8>)> {
        let common = &self.destination.common;
        let mut tree = lift(&self.from_new, common, new)?;
        let old = lift(&self.from_old, common, old)?;
        if fill(common.types(), &mut tree, old).map_err(|error| error.in_table(common.table()))? {
            self.destination.store(&tree)
        } else {
            Ok((self.new.clone(), new.to_vec()))
        }
    }
}

/// Fills the absent fields of `new` from `old`, and says whether there were any.
fn fill(types: &TypeGraph, new: &mut Tree, old: Tree) -> Result<bool> {
    let own_objects = new.objects.len();
    let old_root = old.graft_onto(&mut new.objects);
    let objects = new.objects.clone();
    let mut filler = Filler {
        types,
        objects: &objects,
        likenesses: objects.iter().map(|o| likeness(types, o.ty, &o.node, &[])).collect(),
        visited: vec![false; own_objects],
        pending: Vec::new(),
        successors: HashMap::new(),
        filled: false,
    };
    filler.node(TypeGraph::ROOT, &mut new.root, &old_root)?;
    while let Some((position, old)) = filler.pending.pop() {
        let Object { ty, node } = &mut new.objects[position];
        filler.node(*ty, node, old)?;
    }
    new.renumber(|position| filler.successors.get(&position).copied().unwrap_or(position));
    Ok(filler.filled)
}

struct Filler<'a> {
    types: &'a TypeGraph,
    /// Those of the new record, then those of the old.
    objects: &'a [Object],
    likenesses: Vec<u64>,
    visited: Vec<bool>,
    pending: Vec<(usize, &'a Node)>,
    /// From an old object to the new one in its place, for pointers in carried fields.
    successors: HashMap<usize, usize>,
    filled: bool,
}

impl<'a> Filler<'a> {
    fn node(&mut self, ty: TypeRef, new: &mut Node, old: &'a Node) -> Result<()> {
        let layout = Layout { ty: &self.types[ty], variant: new.variant() };
        let old_parts = match old {
            Node::Strong(position) => std::slice::from_ref(&self.objects[*position].node),
            _ => old.parts(),
        };
        match new {
            Node::Absent if *old != Node::Absent => (*new, self.filled) = (old.clone(), true),
            Node::Strong(position) if let [target] = old_parts => {
                if let Node::Strong(predecessor) = old {
                    self.successors.entry(*predecessor).or_insert(*position);
                }
                if !std::mem::replace(&mut self.visited[*position], true) {
                    self.pending.push((*position, target));
                }
            }
            Node::Parts(variant, parts) if *variant == old.variant() => {
                for (position, old) in self.pair_up(layout, parts, old_parts)? {
                    self.node(layout.part(position), &mut parts[position], old)
                        .map_err(|error| layout.locate(position, error))?;
                }
            }
            _ => {}
        }
        Ok(())
    }

    /// The positions of the new parts that take the place of old ones.
    fn pair_up(
        &self,
        layout: Layout<'_>,
        new: &[Node],
        old: &'a [Node],
    ) -> Result<Vec<(usize, &'a Node)>> {
        let width = match layout.ty {
            Type::List(_) | Type::Array(..) | Type::Set(_) => 1,
            Type::Map(..) => 2,
            _ => return Ok(zip(0..new.len(), old).collect()),
        };
        let likeness = |item| likeness(self.types, layout.part(0), item, &self.likenesses);
        let mut unclaimed = HashMap::<u64, VecDeque<usize>>::new();
        for at in (0..old.len()).step_by(width) {
            unclaimed.entry(likeness(&old[at])).or_default().push_back(at);
        }
        let (mut pairs, mut unmatched) = (Vec::new(), Vec::new());
        for at in (0..new.len()).step_by(width) {
            match unclaimed.get_mut(&likeness(&new[at])).and_then(VecDeque::pop_front) {
                Some(found) => pairs.extend(zip(at..at + width, &old[found..])),
                None => unmatched.push(at),
            }
        }
        let mut left: Vec<_> = unclaimed.into_values().flatten().collect();
        left.sort_unstable();
        if width == 1 && left.len() == unmatched.len() {
            pairs.extend(zip(unmatched, left.into_iter().map(|at| &old[at])));
        } else if width == 1 && !left.is_empty() {
            let item = layout.part(0);
            let is_set =
                |field: &Field, node: &Node| *node != Node::Absent && !self.is_default(field, node);
            let is_absent = |_: &Field, node: &Node| *node == Node::Absent;
            if left.iter().any(|&at| self.any_flagged(item, &old[at], &is_set))
                && unmatched.iter().any(|&at| self.any_flagged(item, &new[at], &is_absent))
            {
                return Err(ErrorKind::AmbiguousItems.into());
            }
        }
        Ok(pairs)
    }

    fn is_default(&self, field: &Field, node: &Node) -> bool {
        let default =
            self.types.fallback(field).map(|bytes| Tree::read(self.types, field.ty, bytes));
        matches!(default, Some(Ok(tree)) if tree.root == *node && tree.objects.is_empty())
    }

    /// Whether a value has a field that only one version has, and that passes a test. Shared
    /// objects are not searched, but count if their type has such a field.
    fn any_flagged(&self, ty: TypeRef, node: &Node, test: &dyn Fn(&Field, &Node) -> bool) -> bool {
        let layout = Layout { ty: &self.types[ty], variant: node.variant() };
        if let Node::Strong(_) = node {
            let reachable = self.types.reachable(ty).into_iter();
            let mut fields = reachable.flat_map(|ty| self.types[ty].field_lists()).flatten();
            return fields.any(|field| field.may_be_absent);
        }
        node.parts().iter().enumerate().any(|(position, part)| {
            (layout.is_flagged(position) && test(&layout.fields()[position], part))
                || (*part != Node::Absent && self.any_flagged(layout.part(position), part, test))
        })
    }
}

/// A hash of the fields that both versions have. A pointer counts as its target's likeness.
fn likeness(types: &TypeGraph, ty: TypeRef, node: &Node, objects: &[u64]) -> u64 {
    let layout = Layout { ty: &types[ty], variant: node.variant() };
    let mut hasher = DefaultHasher::new();
    match (layout.ty, node) {
        (_, Node::Scalar(value)) => value.hash(&mut hasher),
        (_, Node::Strong(position)) => return objects.get(*position).copied().unwrap_or(0),
        (Type::Shared(target), Node::Parts(_, parts)) => {
            return likeness(types, *target, &parts[0], objects);
        }
        _ => {
            layout.variant.hash(&mut hasher);
            for (position, part) in node.parts().iter().enumerate() {
                if !layout.is_flagged(position) {
                    likeness(types, layout.part(position), part, objects).hash(&mut hasher);
                }
            }
        }
    }
    hasher.finish()
}
