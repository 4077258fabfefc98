//! Finds what corresponds between two versions of a type.

use std::collections::{HashMap, HashSet};
use std::iter::zip;

use super::member::{Label, Member};
use super::{Field, Type, TypeGraph, TypeRef};

/// For each of `ours`, the position of its counterpart in `theirs`. The labels of current names pair
/// up first, then any others on either side.
pub(crate) fn counterparts<M: Member>(ours: &[M], theirs: &[M]) -> Vec<Option<usize>> {
    let by_label: HashMap<Label<'_>, usize> = zip(theirs, 0..)
        .flat_map(|(their, at)| their.labels().map(move |label| (label, at)))
        .collect();
    let same_label = |our: &M| {
        by_label.get(&our.label()).copied().filter(|&at| theirs[at].label() == our.label())
    };
    let mut found: Vec<_> = ours.iter().map(same_label).collect();
    let mut taken: HashSet<usize> = found.iter().flatten().copied().collect();
    for (our, slot) in zip(ours, &mut found).filter(|(_, slot)| slot.is_none()) {
        let mut candidates = our.labels().filter_map(|label| by_label.get(&label).copied());
        *slot = candidates.find(|&at| taken.insert(at));
    }
    found
}

/// Whether every value that two types have in common has the same key bytes in both, and no other
/// values do.
pub(crate) fn same_key_bytes(ours: (&TypeGraph, TypeRef), theirs: (&TypeGraph, TypeRef)) -> bool {
    let (left, right) = (ours.0, theirs.0);
    let mut pending = vec![(ours.1, theirs.1)];
    let mut seen = HashSet::new();
    while let Some((a, b)) = pending.pop() {
        if !seen.insert((a, b)) {
            continue;
        }
        let same = match (&left[a], &right[b]) {
            (Type::Int(_), Type::Int(_)) => true,
            (Type::List(a), Type::List(b)) | (Type::Array(a, _), Type::Array(b, _))
                if left.is_byte(*a) != right.is_byte(*b) =>
            {
                false
            }
            (Type::Struct { fields: a, .. }, Type::Struct { fields: b, .. }) => {
                same_fields(a, b, &mut pending)
            }
            (Type::Enum { variants: a, .. }, Type::Enum { variants: b, .. }) => {
                zip(a, counterparts(a, b)).all(|(our, position)| match position.map(|at| &b[at]) {
                    Some(their) => {
                        our.rank == their.rank
                            && same_fields(&our.fields, &their.fields, &mut pending)
                    }
                    None => b.iter().all(|their| their.rank != our.rank),
                })
            }
            (a, b) => {
                pending.extend(zip(a.parts(), b.parts()));
                same_constructor(a, b)
            }
        };
        if !same {
            return false;
        }
    }
    true
}

/// Whether two types are equal if their parts are.
pub(crate) fn same_constructor(a: &Type, b: &Type) -> bool {
    a.map_refs(|_| TypeGraph::ROOT) == b.map_refs(|_| TypeGraph::ROOT)
}

fn same_fields(ours: &[Field], theirs: &[Field], pending: &mut Vec<(TypeRef, TypeRef)>) -> bool {
    pending.extend(zip(ours, theirs).map(|(a, b)| (a.ty, b.ty)));
    ours.len() == theirs.len() && zip(ours, theirs).all(|(a, b)| a.shares_a_label(b))
}
