//! A tree to the value that people see.

use std::iter::{from_fn, zip};

use super::Value;
use super::layout::Layout;
use super::tree::{Node, Tree};
use crate::types::schema::{Type, TypeGraph, TypeRef};

pub(super) fn present(types: &TypeGraph, ty: TypeRef, tree: Tree) -> Value {
    let root = value(types, ty, tree.root);
    if tree.objects.is_empty() {
        return root;
    }
    let objects = tree.objects.into_iter().map(|object| value(types, object.ty, object.node));
    Value::Graph(Box::new(root), objects.collect())
}

pub(super) fn value(types: &TypeGraph, ty: TypeRef, node: Node) -> Value {
    match node {
        Node::Scalar(value) => value,
        Node::Absent | Node::Weak(None) => Value::Null,
        Node::Strong(position) | Node::Weak(Some(position)) => Value::Ref(position),
        Node::Parts(variant, nodes) => {
            let layout = Layout { ty: &types[ty], variant };
            let mut parts = Vec::with_capacity(nodes.len());
            for (position, node) in nodes.into_iter().enumerate() {
                let is_present = !matches!(node, Node::Absent);
                let part = value(types, layout.part(position), node);
                parts.push(is_present.then_some(part));
            }
            assemble(layout, parts)
        }
    }
}

fn assemble(layout: Layout<'_>, parts: Vec<Option<Value>>) -> Value {
    match layout.ty {
        Type::Struct { .. } => return fields(layout, parts).unwrap_or(Value::Null),
        Type::Enum { variants, .. } => {
            let name = variants[layout.variant].name.clone();
            return Value::Variant(name, fields(layout, parts).map(Box::new));
        }
        _ => {}
    }
    let mut parts = parts.into_iter().flatten();
    match layout.ty {
        Type::Option(_) => parts.next().into(),
        Type::Shared(_) => match parts.next().unwrap_or(Value::Null) {
            inner @ (Value::Ref(_) | Value::Some(_)) => Value::Some(Box::new(inner)),
            target => target,
        },
        Type::Map(..) => Value::Map(from_fn(|| parts.next().zip(parts.next())).collect()),
        _ => Value::List(parts.collect()),
    }
}

fn fields(layout: Layout<'_>, mut parts: Vec<Option<Value>>) -> Option<Value> {
    match (parts.len(), layout.is_positional()) {
        (0, _) | (1, true) => parts.pop().flatten(),
        (_, true) => Some(Value::list(parts.into_iter().flatten())),
        (_, false) => {
            let named = zip(layout.fields(), parts);
            Some(Value::record(named.filter_map(|(field, part)| Some((field.name.clone(), part?)))))
        }
    }
}
