//! Locates the fields of a key or an index in a record type, and checks that they can be ordered.

use std::collections::HashSet;
use std::iter::zip;

use super::matching::same_key_bytes;
use super::{Error, Name, Result, Type, TypeGraph, TypeRef};

/// Where the parts of a key or index term are found in a record.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Projection {
    /// The type of each part; for an `each` index, that of one item.
    pub parts: Vec<TypeRef>,
    /// For a struct, or for each variant of an enum, the position of each part among its fields;
    /// `None` for a variant that lacks one.
    pub positions: Vec<Option<Vec<usize>>>,
}

impl Projection {
    pub(super) fn new(types: &TypeGraph, names: &[Name], each: bool) -> Result<Self> {
        if names.iter().collect::<HashSet<_>>().len() != names.len() {
            return Err(Error::schema(format!("a field occurs twice in {names:?}")));
        }
        let mut projection = Self::default();
        for fields in types[TypeGraph::ROOT].field_lists() {
            let locate = |name: &Name| fields.iter().position(|field| field.name == *name);
            let positions: Option<Vec<usize>> = names.iter().map(locate).collect();
            if let Some(positions) = &positions {
                let part = |&at: &usize| {
                    part_type(types, fields[at].ty, each).map_err(|e| e.in_field(&fields[at].name))
                };
                projection.agree_on(
                    types,
                    names,
                    positions.iter().map(part).collect::<Result<_>>()?,
                )?;
            }
            projection.positions.push(positions);
        }
        if projection.parts.is_empty() {
            return Err(Error::schema(format!("the record type lacks the fields {names:?}")));
        }
        Ok(projection)
    }

    /// Takes in the part types of one more variant.
    fn agree_on(&mut self, types: &TypeGraph, names: &[Name], parts: Vec<TypeRef>) -> Result<()> {
        for ((known, &part), name) in zip(zip(&mut self.parts, &parts), names) {
            if !same_key_bytes((types, *known), (types, part)) {
                let (a, b) = (types.display(*known), types.display(part));
                let problem = format!("it is {a} in one variant and {b} in another");
                return Err(Error::schema(problem).in_field(name));
            }
            if matches!((&types[*known], &types[part]), (Type::Int(a), Type::Int(b)) if a.fits_in(*b))
            {
                *known = part;
            }
        }
        if self.parts.is_empty() {
            self.parts = parts;
        }
        Ok(())
    }

    /// The bytes before the text, if the bytes of the whole are those and then raw UTF-8.
    pub(super) fn text_prefix(&self, types: &TypeGraph) -> Option<Vec<u8>> {
        let [mut ty] = *self.parts else { return None };
        for options in 0..types.all().len() {
            match types.unwrapped(ty) {
                Type::String => return Some(vec![1; options]),
                Type::Option(inner) => ty = *inner,
                _ => break,
            }
        }
        None
    }
}

fn part_type(types: &TypeGraph, field: TypeRef, each: bool) -> Result<TypeRef> {
    let part = if each { item_type(types, field)? } else { field };
    let unordered = |&ty: &TypeRef| match &types[ty] {
        Type::Set(_) | Type::Map(..) | Type::Weak(_) | Type::Json => true,
        // Written out in full, pointers to pointers could grow exponentially.
        Type::Shared(target) => types.holds_pointers(*target),
        other => other.field_lists().into_iter().flatten().any(|field| field.may_be_absent),
    };
    match types.reachable(part).into_iter().find(unordered) {
        Some(ty) => {
            Err(Error::schema(format!("{} cannot be part of a key or index", types.display(ty))))
        }
        None => Ok(part),
    }
}

fn item_type(types: &TypeGraph, field: TypeRef) -> Result<TypeRef> {
    let mut ty = field;
    for _ in 0..types.all().len() {
        match *types.unwrapped(ty) {
            Type::List(item) | Type::Array(item, _) | Type::Set(item) | Type::Map(item, _) => {
                return Ok(item);
            }
            Type::Option(inner) => ty = inner,
            _ => break,
        }
    }
    Err(Error::schema(format!("`each` needs a collection, not {}", types.display(field))))
}
