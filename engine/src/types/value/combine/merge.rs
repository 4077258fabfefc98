//! The three-way merge of one record.

use std::collections::{HashMap, HashSet};
use std::mem::take;

use super::schemas::in_order;
use super::{Destination, common_schema, lift};
use crate::types::schema::{Result, Schema, Type, TypeGraph, TypeRef};
use crate::types::value::layout::{Layout, join};
use crate::types::value::tree::{Node, Object, Tree};
use crate::types::value::{Conversion, Stored, present};

/// One side of a merge.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Side {
    /// The branch that is merged into.
    Ours,
    /// The branch that is merged in.
    Theirs,
}

/// The outcome of [`merge`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Merged {
    /// The merged record, and the schema that it is written under.
    Record(Schema, Vec<u8>),
    /// The paths of the fields that both sides changed, and differently. The path of the whole
    /// record is empty.
    Conflict(Vec<String>),
}

/// Merges the changes that two sides made to a record. The three schemas may differ.
///
/// Structs, tuples, an unchanged variant and `Some` merge part by part, maps key by key, and sets
/// item by item. Lists, text and other values change as a whole, and so do all fields that share
/// objects. Where both sides changed the same thing, `prefer` decides if it is given.
pub fn merge(
    base: Stored<'_>,
    ours: Stored<'_>,
    theirs: Stored<'_>,
    prefer: Option<Side>,
) -> Result<Merged> {
    let (first, second) = in_order(ours.0, theirs.0);
    let common =
        if first.same_shape(second) { Ok(first.clone()) } else { common_schema(first, second) };
    let readable = |common: &Schema| {
        [first, second]
            .iter()
            .all(|side| side.same_shape(common) || Conversion::new(side, common).is_ok())
    };
    let Some(common) = common.ok().filter(readable) else {
        // One side migrated the table, so the records have no fields in common.
        let chosen = prefer.map(|side| if side == Side::Ours { ours } else { theirs });
        let record = chosen.map(|(schema, bytes)| Merged::Record(schema.clone(), bytes.to_vec()));
        return Ok(record.unwrap_or_else(|| Merged::Conflict(vec![String::new()])));
    };
    let read = |(schema, record): Stored<'_>| match schema.same_shape(&common) {
        true => Tree::of_record((&common, record)),
        false => lift(&Conversion::new(schema, &common)?, &common, record),
    };
    // If both sides migrated the table, the base says nothing about who changed what.
    let base = read(base).or_else(|_| Tree::of_record(base).map(|_| Tree::default()))?;

    let mut merger = Merger { types: common.types(), prefer, conflicts: Vec::new() };
    let tree = merger.record([base, read(ours)?, read(theirs)?]);
    if !merger.conflicts.is_empty() {
        merger.conflicts.sort();
        return Ok(Merged::Conflict(merger.conflicts));
    }
    let existing: &[_] = if common == *first { &[] } else { &[first, second] };
    let (schema, record) = Destination::new(common, existing).store(&tree)?;
    Ok(Merged::Record(schema, record))
}

/// Base, ours and theirs.
type Three<T> = [T; 3];

/// The side that has every change, if there is one.
fn unopposed<T: PartialEq>([base, ours, theirs]: Three<T>) -> Option<usize> {
    if ours == theirs || theirs == base { Some(1) } else { (ours == base).then_some(2) }
}

struct Merger<'a> {
    types: &'a TypeGraph,
    prefer: Option<Side>,
    conflicts: Vec<String>,
}

impl Merger<'_> {
    fn record(&mut self, mut trees: Three<Tree>) -> Tree {
        let objects = self.settle_objects(&mut trees);
        Tree {
            root: self.node(TypeGraph::ROOT, trees.each_ref().map(|tree| &tree.root), ""),
            objects,
        }
    }

    /// Positions of objects mean nothing in another record. So one side supplies the objects and
    /// all fields that point to them, which are then made the same in all three.
    fn settle_objects(&mut self, trees: &mut Three<Tree>) -> Vec<Object> {
        if trees.iter().all(|tree| tree.objects.is_empty()) {
            return Vec::new();
        }
        let Some(layout) =
            self.shared_layout(TypeGraph::ROOT, trees.each_ref().map(|tree| &tree.root))
        else {
            let side =
                unopposed(trees.each_ref()).unwrap_or_else(|| self.conflict([String::new()]));
            let chosen = take(&mut trees[side]);
            trees.iter_mut().for_each(|tree| tree.root = chosen.root.clone());
            return chosen.objects;
        };
        let has_links = |&position: &usize| {
            let mut found = false;
            for tree in &*trees {
                tree.root.parts()[position].for_each_link(&mut |_, _| found = true);
            }
            found
        };
        let linked: Vec<_> = (0..trees[0].root.parts().len()).filter(has_links).collect();
        let views = trees.each_ref().map(|tree| {
            (&tree.objects, linked.iter().map(|&at| &tree.root.parts()[at]).collect::<Vec<_>>())
        });
        let side = unopposed(views).unwrap_or_else(|| {
            self.conflict(linked.iter().map(|&position| layout.label(position)))
        });
        for position in linked {
            let chosen = take(&mut trees[side].root.parts_mut()[position]);
            trees.iter_mut().for_each(|tree| tree.root.parts_mut()[position] = chosen.clone());
        }
        take(&mut trees[side].objects)
    }

    /// An absent node is also a map entry that does not exist.
    fn node(&mut self, ty: TypeRef, nodes: Three<&Node>, path: &str) -> Node {
        if let Some(side) = unopposed(nodes) {
            return nodes[side].clone();
        }
        if let Some(layout) = self.shared_layout(ty, nodes) {
            let mut parts = Vec::new();
            for position in 0..nodes[1].parts().len() {
                let versions = nodes.map(|node| &node.parts()[position]);
                let path = join(path, &layout.label(position));
                parts.push(self.node(layout.part(position), versions, &path));
            }
            return Node::Parts(layout.variant, parts);
        }
        let both_exist = !nodes[1..].contains(&&Node::Absent);
        match self.types[ty] {
            Type::Set(_) if both_exist => Node::Parts(0, merge_sets(nodes.map(Node::parts))),
            Type::Map(key, value) if both_exist => {
                self.map(key, value, nodes.map(Node::parts), path)
            }
            _ => nodes[self.conflict([path.to_owned()])].clone(),
        }
    }

    fn map(&mut self, key: TypeRef, value: TypeRef, maps: Three<&[Node]>, path: &str) -> Node {
        let entries = maps.map(|parts| parts.as_chunks::<2>().0);
        let by_key: Three<HashMap<_, _>> =
            entries.map(|entries| entries.iter().map(|[key, value]| (key, value)).collect());
        let only_theirs = entries[2].iter().filter(|[key, _]| !by_key[1].contains_key(key));
        let mut parts = Vec::new();
        for [entry, _] in entries[1].iter().chain(only_theirs) {
            let versions = by_key.each_ref().map(|map| *map.get(entry).unwrap_or(&&Node::Absent));
            let merged = match unopposed(versions) {
                Some(side) => versions[side].clone(),
                None => {
                    let shown = present::value(self.types, key, entry.clone());
                    self.node(value, versions, &format!("{path}[{shown}]"))
                }
            };
            if merged != Node::Absent {
                parts.extend([entry.clone(), merged]);
            }
        }
        Node::Parts(0, parts)
    }

    /// Notes a conflict, unless a side is preferred, and gives the side to go on with.
    fn conflict(&mut self, paths: impl IntoIterator<Item = String>) -> usize {
        if self.prefer.is_none() {
            self.conflicts.extend(paths);
        }
        if self.prefer == Some(Side::Theirs) { 2 } else { 1 }
    }
}

impl<'a> Merger<'a> {
    /// The layout, if all three have the same and their parts correspond by position.
    fn shared_layout(&self, ty: TypeRef, nodes: Three<&Node>) -> Option<Layout<'a>> {
        let ty = &self.types[ty];
        let [base, ours, theirs] = nodes.map(|node| match node {
            Node::Parts(variant, parts) => Some((*variant, parts.len())),
            _ => None,
        });
        let is_collection =
            matches!(ty, Type::List(_) | Type::Array(..) | Type::Set(_) | Type::Map(..));
        let (variant, _) = base.filter(|_| !is_collection && base == ours && base == theirs)?;
        Some(Layout { ty, variant })
    }
}

fn merge_sets([base, ours, theirs]: Three<&[Node]>) -> Vec<Node> {
    let [in_base, in_ours, in_theirs] = [base, ours, theirs].map(HashSet::<&Node>::from_iter);
    let kept = ours.iter().filter(|item| in_theirs.contains(item) || !in_base.contains(item));
    let added = theirs.iter().filter(|item| !in_ours.contains(item) && !in_base.contains(item));
    kept.chain(added).cloned().collect()
}
