//! A loose value to a tree, by the type that it should have.

use std::borrow::Cow;

use super::layout::{Depth, Layout, is_scalar};
use super::tree::{Node, Object, Tree};
use super::{Value, scalar};
use crate::types::schema::member::Member;
use crate::types::schema::{Error, ErrorKind, Field, Result, Type, TypeGraph, TypeRef};

pub(super) fn coerce(types: &TypeGraph, ty: TypeRef, value: &Value) -> Result<Tree> {
    let (root, given) = match value {
        Value::Graph(root, objects) => (&**root, &objects[..]),
        _ => (value, &[][..]),
    };
    let objects = vec![Object { ty, node: Node::Absent }; given.len()];
    let mut coercion =
        Coercion { types, objects, pointed_to: vec![false; given.len()], pending: Vec::new() };
    let root = coercion.node(ty, root, Depth::default())?;
    while let Some(position) = coercion.pending.pop() {
        let node = coercion.node(coercion.objects[position].ty, &given[position], Depth::default());
        coercion.objects[position].node =
            node.map_err(|error| error.in_field(format_args!("$objects[{position}]")))?;
    }
    Ok(Tree { root, objects: coercion.objects })
}

/// The values given for the parts of a composite type; `None` for a field that was left out.
type Parts<'v> = Vec<Option<Cow<'v, Value>>>;

struct Coercion<'a> {
    types: &'a TypeGraph,
    /// Those that were given, then those of defaults.
    objects: Vec<Object>,
    /// For each given object, whether a pointer has told its type.
    pointed_to: Vec<bool>,
    pending: Vec<usize>,
}

impl Coercion<'_> {
    fn node(&mut self, ty: TypeRef, value: &Value, depth: Depth) -> Result<Node> {
        if let Some(leaf) = self.leaf(ty, value) {
            return leaf;
        }
        let (layout, given) = self.take_apart(ty, value)?;
        let depth = depth.inside(layout.ty)?;
        let mut parts = Vec::with_capacity(given.len());
        for (position, part) in given.iter().enumerate() {
            let part = match part {
                Some(value) => self.node(layout.part(position), value, depth),
                None => self.left_out(&layout.fields()[position]),
            };
            parts.push(part.map_err(|error| layout.locate(position, error))?);
        }
        Ok(Node::Parts(layout.variant, parts))
    }

    /// `None` if the value has parts.
    fn leaf(&mut self, ty: TypeRef, value: &Value) -> Option<Result<Node>> {
        let types = self.types;
        Some(match (&types[ty], value) {
            (Type::Shared(target), Value::Ref(at)) => {
                self.point_to(*at, *target).map(|()| Node::Strong(*at))
            }
            (Type::Weak(target), Value::Ref(at)) => {
                self.point_to(*at, *target).map(|()| Node::Weak(Some(*at)))
            }
            (Type::Weak(_), Value::Null) => Ok(Node::Weak(None)),
            (scalar, _) if is_scalar(types, ty) => scalar::coerce(scalar, value)
                .map(Node::Scalar)
                .ok_or_else(|| mismatch(types, ty, value)),
            _ => return None,
        })
    }

    fn point_to(&mut self, position: usize, ty: TypeRef) -> Result<()> {
        let problem = match self.pointed_to.get(position) {
            None => "does not exist",
            Some(true) if self.objects[position].ty != ty => "has pointers of different types",
            Some(true) => return Ok(()),
            Some(false) => {
                (self.pointed_to[position], self.objects[position].ty) = (true, ty);
                self.pending.push(position);
                return Ok(());
            }
        };
        Err(Error::invalid(format_args!("the object {position} {problem}")))
    }

    fn left_out(&mut self, field: &Field) -> Result<Node> {
        match self.types.fallback(field) {
            _ if field.may_be_absent => Ok(Node::Absent),
            Some(bytes) => {
                Ok(Tree::read(self.types, field.ty, bytes)?.graft_onto(&mut self.objects))
            }
            None => Err(ErrorKind::Missing(self.types.display(field.ty).to_string()).into()),
        }
    }
}

impl<'a> Coercion<'a> {
    fn take_apart<'v>(&self, ty: TypeRef, value: &'v Value) -> Result<(Layout<'a>, Parts<'v>)> {
        let types = self.types;
        let mut layout = Layout { ty: &types[ty], variant: 0 };
        let parts = match (layout.ty, value) {
            (Type::Option(_), Value::Null) => Some(Vec::new()),
            (Type::Option(inner), Value::String(text)) if self.spells_none(*inner, text) => {
                Some(Vec::new())
            }
            (Type::Option(_) | Type::Shared(_), Value::Some(inner)) => Some(all([&**inner])),
            (Type::Option(_) | Type::Shared(_), _) => Some(all([value])),
            (Type::List(_) | Type::Set(_), Value::List(items)) => Some(all(items)),
            (Type::Array(..) | Type::Tuple(_), Value::List(items)) => {
                (items.len() == layout.fixed_len()).then(|| all(items))
            }
            (Type::Map(..), _) => entries(value),
            (Type::Struct { .. }, _) => fields(layout, value)?,
            (Type::Enum { variants, .. }, _) => {
                let (name, inner) = variant(value).ok_or_else(|| mismatch(types, ty, value))?;
                layout.variant = position_of(variants, name, 0)?;
                fields(layout, inner).map_err(|error| error.in_field(name))?
            }
            _ => None,
        };
        Ok((layout, parts.ok_or_else(|| mismatch(types, ty, value))?))
    }

    /// A command line has no null, so the word stands for it wherever it cannot be text.
    fn spells_none(&self, inner: TypeRef, text: &str) -> bool {
        use Type::{Bool, Char, F32, F64, Id, Int, Ip, Ipv4, Ipv6, Time, Uuid};
        let inner = self.types.unwrapped(inner);
        text == "null"
            && matches!(
                inner,
                Bool | Int(_) | F32 | F64 | Char | Uuid | Id | Ip | Ipv4 | Ipv6 | Time(_)
            )
    }
}

fn all<'v>(values: impl IntoIterator<Item = &'v Value>) -> Parts<'v> {
    values.into_iter().map(|value| Some(Cow::Borrowed(value))).collect()
}

fn entries(map: &Value) -> Option<Parts<'_>> {
    match map {
        Value::Map(entries) => Some(all(entries.iter().flat_map(|(key, value)| [key, value]))),
        Value::Struct(fields) => {
            let entries = fields.iter().map(|(name, value)| (Value::from(&**name), value));
            Some(entries.flat_map(|(k, v)| [Some(Cow::Owned(k)), Some(Cow::Borrowed(v))]).collect())
        }
        Value::List(pairs) => {
            let pairs = pairs.iter().map(|pair| match pair {
                Value::List(pair) if pair.len() == 2 => Some(pair),
                _ => None,
            });
            Some(all(pairs.collect::<Option<Vec<_>>>()?.into_iter().flatten()))
        }
        _ => None,
    }
}

fn variant(value: &Value) -> Option<(&str, &Value)> {
    match value {
        Value::String(name) => Some((name, &Value::Null)),
        Value::Variant(name, inner) => Some((name, inner.as_deref().unwrap_or(&Value::Null))),
        Value::Struct(fields) if fields.len() == 1 => Some((&fields[0].0, &fields[0].1)),
        _ => None,
    }
}

fn fields<'v>(layout: Layout<'_>, value: &'v Value) -> Result<Option<Parts<'v>>> {
    let fields = layout.fields();
    let mut parts = vec![None; fields.len()];
    match value {
        _ if fields.len() == 1 && layout.is_positional() => parts = all([value]),
        Value::Null if fields.is_empty() => {}
        Value::List(items) if items.len() == fields.len() => parts = all(items),
        Value::Struct(given) => {
            for (guess, (name, value)) in given.iter().enumerate() {
                if parts[position_of(fields, name, guess)?].replace(Cow::Borrowed(value)).is_some()
                {
                    return Err(Error::invalid("it is given twice").in_field(name));
                }
            }
        }
        _ => return Ok(None),
    }
    Ok(Some(parts))
}

fn position_of(members: &[impl Member], name: &str, guess: usize) -> Result<usize> {
    let mut positions = (guess..members.len()).chain(0..guess.min(members.len()));
    positions.find(|&at| members[at].answers_to(name)).ok_or_else(|| {
        let known = members.iter().map(|member| member.current_name().to_string()).collect();
        ErrorKind::UnknownName { name: name.to_owned(), known }.into()
    })
}

#[cold]
fn mismatch(types: &TypeGraph, ty: TypeRef, found: &Value) -> Error {
    let expected = types.definition(ty).to_string();
    ErrorKind::Mismatch { expected, found: found.excerpt() }.into()
}
