//! A finished, checked set of types.

use std::collections::HashSet;
use std::ops::Index;

use super::member::Member;
use super::{Error, Field, IntType, MAX_MEMBERS, MAX_TYPES, Result, Type, TypeRef};

/// A record's type and all the types it is made of. Index it with a [`TypeRef`] from the same
/// schema.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct TypeGraph {
    types: Vec<Type>,
    holds_pointers: Vec<bool>,
    has_blobs: bool,
}

impl TypeGraph {
    /// The type of the whole record.
    pub const ROOT: TypeRef = TypeRef(0);

    pub(super) fn new(types: Vec<Type>) -> Result<Self> {
        if types.is_empty() || types.len() > MAX_TYPES {
            return Err(Error::schema(format!("it must have 1 to {MAX_TYPES} distinct types")));
        }
        for ty in &types {
            if ty.parts().iter().any(|part| part.0 >= types.len()) {
                return Err(Error::schema("a type refers to one that does not exist"));
            }
            ty.field_lists().into_iter().try_for_each(check_names)?;
            if let Type::Enum { name, variants } = ty {
                check_names(variants)?;
                let mut ranks = HashSet::new();
                if !variants.iter().all(|variant| ranks.insert(variant.rank)) {
                    return Err(Error::schema(format!("two variants of {name} have one rank")));
                }
            }
        }
        let is_pointer = types.iter().map(|ty| matches!(ty, Type::Shared(_) | Type::Weak(_)));
        let edges = types
            .iter()
            .enumerate()
            .flat_map(|(whole, ty)| ty.parts().into_iter().map(move |part| (whole, part.0)));
        let holds_pointers = spread_upwards(is_pointer.collect(), edges);
        Ok(Self { has_blobs: types.contains(&Type::Blob), types, holds_pointers })
    }

    pub(crate) fn all(&self) -> &[Type] {
        &self.types
    }

    /// The fields of all its types.
    pub(crate) fn fields(&self) -> impl Iterator<Item = &Field> {
        self.types.iter().flat_map(Type::field_lists).flatten()
    }

    /// Whether a name has stood for several fields or variants, which takes labels to tell.
    pub(crate) fn reuses_names(&self) -> bool {
        self.fields().any(Member::has_reused_name)
            || self.types.iter().flat_map(Type::variants).any(Member::has_reused_name)
    }

    /// Whether the two are equal but for aliases and the names of types.
    pub(super) fn is_alike(&self, other: &Self) -> bool {
        let bare = |ty: &Type| {
            let mut ty = ty.clone();
            ty.fields_mut().for_each(|field| field.aliases.clear());
            if let Type::Enum { variants, .. } = &mut ty {
                variants.iter_mut().for_each(|variant| variant.aliases.clear());
            }
            if let Type::Struct { name, .. } | Type::Enum { name, .. } = &mut ty {
                *name = Default::default();
            }
            ty
        };
        self.types.iter().map(bare).eq(other.types.iter().map(bare))
    }

    /// Whether lists and arrays of this type are byte strings.
    #[inline]
    pub(crate) fn is_byte(&self, item: TypeRef) -> bool {
        matches!(self[item], Type::Int(IntType::U8))
    }

    /// Whether the type is a list of `u8`, or an array of at least one.
    #[inline]
    pub(crate) fn is_byte_string(&self, ty: TypeRef) -> bool {
        matches!(self[ty], Type::List(item) | Type::Array(item, 1..) if self.is_byte(item))
    }

    /// The record bytes that a field has when none were stored: its default, or `None`.
    pub(crate) fn fallback<'a>(&self, field: &'a Field) -> Option<&'a [u8]> {
        let none = matches!(self[field.ty], Type::Option(_)).then_some(&[0][..]);
        field.default.as_deref().or(none)
    }

    /// The type inside any newtypes and strong pointers, which add nothing to key bytes.
    pub(crate) fn unwrapped(&self, mut ty: TypeRef) -> &Type {
        for _ in 0..self.types.len() {
            ty = match &self[ty] {
                Type::Shared(target) => *target,
                Type::Struct { fields, .. } if fields.len() == 1 => fields[0].ty,
                _ => break,
            };
        }
        &self[ty]
    }

    /// The type itself and all that it is made of.
    pub(crate) fn reachable(&self, from: TypeRef) -> Vec<TypeRef> {
        let (mut found, mut seen) = (vec![from], HashSet::from([from]));
        let mut visited = 0;
        while let Some(&ty) = found.get(visited) {
            found.extend(self[ty].parts().into_iter().filter(|part| seen.insert(*part)));
            visited += 1;
        }
        found
    }

    /// Whether a record can hold a blob.
    pub(crate) fn has_blobs(&self) -> bool {
        self.has_blobs
    }

    /// Whether a value of this type can hold a strong or weak pointer.
    pub(crate) fn holds_pointers(&self, ty: TypeRef) -> bool {
        self.holds_pointers[ty.0]
    }
}

impl Index<TypeRef> for TypeGraph {
    type Output = Type;

    #[inline]
    fn index(&self, ty: TypeRef) -> &Type {
        &self.types[ty.0]
    }
}

/// Marks everything that has a marked part, directly or not. An edge is a whole and a part.
pub(crate) fn spread_upwards(
    mut marked: Vec<bool>,
    edges: impl IntoIterator<Item = (usize, usize)>,
) -> Vec<bool> {
    let mut wholes = vec![Vec::new(); marked.len()];
    edges.into_iter().for_each(|(whole, part)| wholes[part].push(whole));
    let mut pending: Vec<_> = (0..marked.len()).filter(|&at| marked[at]).collect();
    while let Some(part) = pending.pop() {
        let newly_marked = |&&whole: &&usize| !std::mem::replace(&mut marked[whole], true);
        pending.extend(wholes[part].iter().filter(newly_marked));
    }
    marked
}

fn check_names(members: &[impl Member]) -> Result<()> {
    if members.len() > MAX_MEMBERS || members.iter().any(|m| m.aliases().len() > MAX_MEMBERS) {
        return Err(Error::schema(format!("over {MAX_MEMBERS} fields, variants or aliases")));
    }
    let mut seen = HashSet::new();
    for name in members.iter().flat_map(Member::names) {
        // JSON uses such names for what it has no notation for.
        if name.starts_with('$') {
            return Err(Error::schema(format!("the name {name:?} starts with `$`")));
        }
        if !seen.insert(name) {
            return Err(Error::schema(format!("the name {name:?} is used twice in one type")));
        }
    }
    Ok(())
}
