//! Record bytes to atoms.

use foldhash::HashMap;

use super::error::Result;
use super::layout::{Layout, MAX_REPEATED_BLOB, Parts};
use crate::format::bag::{Atom, Graph, Ref};
use crate::types::schema::wire::{Objects, Reader};
use crate::types::schema::{TypeGraph, TypeRef};
use crate::types::value;

/// Adds the atoms of `record`, which the typed encoder has just written, and refers to its root.
pub(super) fn add(graph: &mut Graph, types: &TypeGraph, record: &[u8]) -> Result<Ref> {
    let mut atoms = Atoms {
        graph,
        types,
        small: HashMap::default(),
        cells: HashMap::default(),
        unfilled: vec![],
    };
    let root = atoms.value(TypeGraph::ROOT, &mut Reader::new(record))?;
    if !atoms.unfilled.is_empty() {
        let objects = Objects::parse(record)?;
        while let Some((number, ty)) = atoms.unfilled.pop() {
            let body = atoms.value(ty, &mut Reader::new(objects.get(number)?))?;
            let cell = atoms.object(number).atom;
            *atoms.graph.atom_mut(cell)? = Atom::Cell(vec![body]);
        }
    }
    Ok(root)
}

struct Atoms<'a> {
    graph: &'a mut Graph,
    types: &'a TypeGraph,
    small: HashMap<&'a [u8], u64>,
    /// By object number.
    cells: HashMap<usize, ObjectCell>,
    unfilled: Vec<(usize, TypeRef)>,
}

struct ObjectCell {
    atom: u64,
    is_owned: bool,
}

impl<'a> Atoms<'a> {
    fn value(&mut self, ty: TypeRef, input: &mut Reader<'a>) -> Result<Ref> {
        let start = input.rest();
        let read_so_far = |input: &Reader<'a>| &start[..start.len() - input.rest().len()];
        match Layout::of(self.types, ty) {
            Layout::Plain => {
                value::skip(self.types, ty, input)?;
                Ok(self.blob(read_so_far(input)))
            }
            Layout::Text => Ok(self.blob(input.bytes()?)),
            Layout::Fixed(parts) => {
                if parts.len() == 0 {
                    input.unit()?;
                }
                self.cell(None, parts, input)
            }
            Layout::Counted(first, second) => {
                self.cell(None, Parts::Entries { count: input.count()?, first, second }, input)
            }
            Layout::Enum(variants) => {
                let (_, variant) = input.variant(variants)?;
                let position = self.blob(read_so_far(input));
                self.cell(Some(position), Parts::Fields(variant.fields()), input)
            }
            Layout::Shared(target) => {
                let number = input.usize()?;
                if !std::mem::replace(&mut self.object(number).is_owned, true) {
                    self.unfilled.push((number, target));
                }
                Ok(Ref::Strong(self.object(number).atom))
            }
            Layout::Weak => Ok(match input.usize()? {
                0 => Ref::Empty,
                number => Ref::Weak(self.object(number).atom),
            }),
        }
    }

    fn cell(&mut self, head: Option<Ref>, parts: Parts<'_>, input: &mut Reader<'a>) -> Result<Ref> {
        let mut refs = Vec::with_capacity(parts.len() + usize::from(head.is_some()));
        refs.extend(head);
        for ty in parts.iter() {
            refs.push(self.value(ty, input)?);
        }
        Ok(Ref::Strong(self.graph.push(Atom::Cell(refs))))
    }

    fn blob(&mut self, bytes: &'a [u8]) -> Ref {
        let mut add = || self.graph.push(Atom::Blob(bytes.to_vec()));
        Ref::Strong(match bytes.len() {
            ..=MAX_REPEATED_BLOB => *self.small.entry(bytes).or_insert_with(add),
            _ => add(),
        })
    }

    fn object(&mut self, number: usize) -> &mut ObjectCell {
        let new = || ObjectCell { atom: self.graph.push(Atom::Cell(Vec::new())), is_owned: false };
        self.cells.entry(number).or_insert_with(new)
    }
}
