//! Builds type graphs, and reduces them to one canonical form.

use std::any::TypeId;
use std::collections::HashMap;

use super::{Error, Field, IntType, Result, Type, TypeGraph, TypeRef, Variant};

/// Collects the types of one [`Schema`](super::Schema).
///
/// Equal types are merged and unused ones dropped at the end, so the result depends neither on the
/// order in which types were added nor on how often.
#[derive(Clone, Debug, Default)]
pub struct TypeBuilder {
    slots: Vec<Slot>,
    defined: HashMap<TypeId, TypeRef>,
}

#[derive(Clone, Debug)]
enum Slot {
    Reserved,
    SameAs(TypeRef),
    Filled(Type),
}

impl TypeBuilder {
    /// A builder without types.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a type.
    pub fn add(&mut self, ty: Type) -> TypeRef {
        self.push(Slot::Filled(ty))
    }

    /// Adds the type of a byte string.
    pub fn bytes(&mut self) -> TypeRef {
        let byte = self.add(Type::Int(IntType::U8));
        self.add(Type::List(byte))
    }

    /// Adds the type of a `Result`.
    pub fn result(&mut self, ok: TypeRef, err: TypeRef) -> TypeRef {
        let variant = |name, rank, ty| Variant::new(name, rank, vec![Field::new("0", ty)]);
        let variants = vec![variant("Ok", 0, ok), variant("Err", 1, err)];
        self.add(Type::Enum { name: "Result".into(), variants })
    }

    /// Stands for a type that is not added yet, such as one that contains itself. Follow it with
    /// [`resolve`](Self::resolve).
    pub fn reserve(&mut self) -> TypeRef {
        self.push(Slot::Reserved)
    }

    /// Says which type a [reserved](Self::reserve) reference stands for.
    pub fn resolve(&mut self, reserved: TypeRef, ty: TypeRef) {
        if let Some(slot) = self.slots.get_mut(reserved.0) {
            *slot = Slot::SameAs(ty);
        }
    }

    /// Describes a Rust type once, however often it occurs, in itself too.
    pub(crate) fn define(
        &mut self,
        identity: TypeId,
        describe: impl FnOnce(&mut Self) -> Result<TypeRef>,
    ) -> Result<TypeRef> {
        if let Some(&known) = self.defined.get(&identity) {
            return Ok(known);
        }
        let reserved = self.reserve();
        self.defined.insert(identity, reserved);
        let ty = describe(self)?;
        self.resolve(reserved, ty);
        Ok(reserved)
    }

    /// A builder in which the references of `graph` stand for `edit` of their types.
    pub(crate) fn editing(graph: &TypeGraph, edit: impl FnMut(&Type) -> Type) -> Self {
        Self { slots: graph.all().iter().map(edit).map(Slot::Filled).collect(), ..Self::new() }
    }

    /// Adds a type of another graph, with all that it is made of.
    pub(crate) fn import(&mut self, graph: &TypeGraph, ty: TypeRef) -> TypeRef {
        let offset = self.slots.len();
        let moved = |part: TypeRef| TypeRef(part.0 + offset);
        self.slots.extend(graph.all().iter().map(|ty| Slot::Filled(ty.map_refs(moved))));
        moved(ty)
    }

    fn push(&mut self, slot: Slot) -> TypeRef {
        self.slots.push(slot);
        TypeRef(self.slots.len() - 1)
    }

    pub(crate) fn finish(&self, root: TypeRef) -> Result<TypeGraph> {
        let types = renumber(root, |ty| self.look_up(ty))?;
        let representatives = merge_equal(&types);
        TypeGraph::new(renumber(TypeGraph::ROOT, |ty| {
            let representative = representatives[ty.0];
            Ok((representative, &types[representative.0]))
        })?)
    }

    fn look_up(&self, mut ty: TypeRef) -> Result<(TypeRef, &Type)> {
        for _ in 0..self.slots.len() {
            match self.slots.get(ty.0) {
                Some(Slot::Filled(found)) => return Ok((ty, found)),
                Some(Slot::SameAs(other)) => ty = *other,
                Some(Slot::Reserved) | None => break,
            }
        }
        Err(Error::schema("a type is never defined, or only as itself"))
    }
}

/// Lists the types that `root` is made of, breadth first.
fn renumber<'a>(
    root: TypeRef,
    look_up: impl Fn(TypeRef) -> Result<(TypeRef, &'a Type)>,
) -> Result<Vec<Type>> {
    let (root, root_type) = look_up(root)?;
    let mut numbers = HashMap::from([(root, TypeGraph::ROOT)]);
    let (mut queue, mut types) = (vec![root_type], Vec::new());
    while let Some(&ty) = queue.get(types.len()) {
        for part in ty.parts() {
            let (identity, found) = look_up(part)?;
            let number = *numbers.entry(identity).or_insert_with(|| {
                queue.push(found);
                TypeRef(queue.len() - 1)
            });
            numbers.insert(part, number);
        }
        types.push(ty.map_refs(|part| numbers[&part]));
    }
    Ok(types)
}

/// Maps each type to the first that is equal to it. All start out as equal and are told apart
/// round by round, which works for recursive types too.
fn merge_equal(types: &[Type]) -> Vec<TypeRef> {
    let mut classes = vec![TypeGraph::ROOT; types.len()];
    loop {
        let mut firsts = HashMap::new();
        let classify = |(position, ty): (usize, &Type)| {
            *firsts.entry(ty.map_refs(|part| classes[part.0])).or_insert(TypeRef(position))
        };
        let refined: Vec<_> = types.iter().enumerate().map(classify).collect();
        if refined == classes {
            return classes;
        }
        classes = refined;
    }
}
