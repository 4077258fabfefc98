//! Keeps the fields that a writer's type lacks when it overwrites a record.

use std::collections::HashMap;
use std::iter::zip;

use super::likeness::Likeness;
use super::pairing::{self, Items};
use super::{Destination, common_schema, lift};
use crate::types::schema::{ErrorKind, Field, Result, Schema, Type, TypeGraph, TypeRef};
use crate::types::value::layout::Layout;
use crate::types::value::tree::{Node, Object, Tree};
use crate::types::value::{Conversion, Stored};

/// Adds to `new` the fields of `old` that its type lacks, at any depth.
///
/// The result is under `old`'s schema if that has room for everything, and otherwise under a new
/// one. Map entries are matched by key. Items of lists, arrays and sets are matched by their
/// contents, and edited ones by the fields that name them. It fails where that leaves a doubt.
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
    let shared_fields = Likeness::shared_fields(types, [new, &old]);
    let old_root = old.graft_onto(&mut new.objects);
    let objects = new.objects.clone();
    let mut filler = Filler {
        types,
        objects: &objects,
        likeness: Likeness::new(types, shared_fields, &objects),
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
    likeness: Likeness<'a>,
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
        let (old, new): (Vec<_>, Vec<_>) =
            (old.chunks(width).collect(), new.chunks(width).collect());
        let any = |item: &[Node], test: &dyn Fn(&Field, &Node) -> bool| {
            zip(0.., item).any(|(at, node)| self.any_flagged(layout.part(at), node, test))
        };
        let is_set = |field: &Field, node: &Node| !self.likeness.is_unset(field, node);
        let likeness = |item: &&[Node]| self.likeness.of(layout.part(0), &item[0]);
        let names = |item: &[Node]| self.likeness.names(layout.part(0), &item[0]);
        let pairs = pairing::pair(&Items {
            old: old.iter().map(likeness).collect(),
            new: new.iter().map(likeness).collect(),
            is_ordered: matches!(layout.ty, Type::List(_) | Type::Array(..)),
            can_be_edited: width == 1,
            old_names: &|at| names(old[at]),
            new_names: &|at| names(new[at]),
            has_hidden: &|at| any(old[at], &is_set),
            has_room: &|at| any(new[at], &|_, node| *node == Node::Absent),
            are_equal: &|a, b| old[a] == old[b],
        });
        let pairs = pairs.ok_or(ErrorKind::AmbiguousItems)?.into_iter();
        Ok(pairs.flat_map(|(new, partner)| zip(new * width.., old[partner])).collect())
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
