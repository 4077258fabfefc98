//! Rewrites the defaults of fields whose types changed in a union.

use crate::types::schema::{Field, Result, Type, TypeBuilder, TypeGraph, TypeRef};
use crate::types::value::convert::{Plan, Typed};

/// A default that is still in the bytes of one side.
pub(super) struct Stale<'a> {
    /// The position of the struct or enum among the union's types.
    pub owner: usize,
    pub variant: usize,
    pub position: usize,
    pub from: Typed<'a>,
    pub bytes: &'a [u8],
}

/// Whether two types, and so their union, have the same values with the same bytes.
pub(super) fn same_bytes(a: Typed<'_>, b: Typed<'_>) -> bool {
    [(a, b), (b, a)]
        .into_iter()
        .all(|(from, to)| Plan::new(from, to).is_ok_and(|p| p.is_identity()))
}

/// Gives the fields their defaults, innermost first since outer ones may need them. A default that
/// cannot be converted is dropped, and the field then is required.
pub(super) fn finish(mut types: Vec<Type>, stale: Vec<Stale<'_>>) -> Result<TypeGraph> {
    for default in stale.iter().rev() {
        let ty = default.field(&mut types).map(|field| field.ty);
        let converted = ty.and_then(|ty| default.convert(&graph(&types, ty).ok()?).ok());
        if let Some(field) = default.field(&mut types) {
            field.default = converted;
        }
    }
    graph(&types, TypeGraph::ROOT)
}

fn graph(types: &[Type], root: TypeRef) -> Result<TypeGraph> {
    let mut builder = TypeBuilder::new();
    for ty in types {
        builder.add(ty.clone());
    }
    builder.finish(root)
}

impl Stale<'_> {
    fn field<'t>(&self, types: &'t mut [Type]) -> Option<&'t mut Field> {
        match &mut types[self.owner] {
            Type::Struct { fields, .. } => fields.get_mut(self.position),
            Type::Enum { variants, .. } => variants[self.variant].fields.get_mut(self.position),
            _ => None,
        }
    }

    fn convert(&self, to: &TypeGraph) -> Result<Vec<u8>> {
        let mut bytes = Vec::new();
        Plan::new(self.from, (to, TypeGraph::ROOT))?.apply(
            self.from.0,
            to,
            self.bytes,
            &mut bytes,
        )?;
        Ok(bytes)
    }
}
