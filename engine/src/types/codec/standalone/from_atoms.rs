//! Atoms to record bytes.

use foldhash::HashMap;

use super::error::{Result, ValueError};
use super::layout::{Layout, MAX_REPEATED_BLOB, Parts};
use crate::format::bag::{AtomRef, Reader, Ref, Refs};
use crate::types::schema::{TypeGraph, TypeRef, wire};

/// The record bytes of `value`, which the cell `root` refers to.
pub(super) fn record(
    file: &Reader<&[u8]>,
    types: &TypeGraph,
    root: u64,
    value: Ref,
) -> Result<Vec<u8>> {
    let mut walk = Walk {
        file,
        types,
        out: Vec::new(),
        pending: Vec::new(),
        objects: Vec::new(),
        numbers: HashMap::default(),
        met_weak: false,
        atom: root,
        budget: 0,
    };
    walk.run(root, value)?;
    if walk.met_weak {
        // Only now does every target have its number.
        walk.run(root, value)?;
    }
    Ok(walk.out)
}

struct Walk<'a> {
    file: &'a Reader<&'a [u8]>,
    types: &'a TypeGraph,
    out: Vec<u8>,
    /// The values to write, the next one last.
    pending: Vec<(TypeRef, Ref)>,
    /// The objects' types and cells, in the order of their numbers.
    objects: Vec<(TypeRef, Ref)>,
    numbers: HashMap<u64, usize>,
    met_weak: bool,
    /// The latest atom, for errors.
    atom: u64,
    /// How many more bytes of atoms the value can have, if it uses none twice that it may not.
    budget: u64,
}

impl<'a> Walk<'a> {
    fn run(&mut self, root: u64, value: Ref) -> Result<()> {
        self.budget = self.file.offset(root)?;
        self.out.clear();
        self.value(TypeGraph::ROOT, value)?;
        let root_len = self.out.len();
        let mut bounds = vec![0];
        while let Some(&(ty, object)) = self.objects.get(bounds.len() - 1) {
            let mut cell = self.cell(object)?;
            let (Some(body), None) = (cell.next(), cell.next()) else {
                return Err(self.damaged("a shared object is not a cell of one"));
            };
            self.value(ty, body)?;
            bounds.push(self.out.len() - root_len);
        }
        let bodies = self.out.split_off(root_len);
        let bodies = bounds.array_windows().map(|&[start, end]| &bodies[start..end]);
        Ok(wire::put_objects(&mut self.out, 0, bodies)?)
    }

    fn value(&mut self, ty: TypeRef, value: Ref) -> Result<()> {
        self.pending.push((ty, value));
        while let Some((ty, reference)) = self.pending.pop() {
            self.step(ty, reference)?;
        }
        Ok(())
    }

    /// Writes what comes before a value's parts, and leaves those pending.
    fn step(&mut self, ty: TypeRef, reference: Ref) -> Result<()> {
        match Layout::of(self.types, ty) {
            Layout::Plain => {
                let bytes = self.blob(reference)?;
                self.out.extend_from_slice(bytes);
            }
            Layout::Text => {
                let bytes = self.blob(reference)?;
                wire::put_bytes(&mut self.out, bytes);
            }
            Layout::Fixed(parts) => {
                let cell = self.cell(reference)?;
                if cell.len() == 0 {
                    wire::put_unit(&mut self.out);
                }
                self.expect(parts, cell)?;
            }
            Layout::Counted(first, second) => {
                let cell = self.cell(reference)?;
                let count = cell.len() >> u8::from(second.is_some());
                wire::put_count(&mut self.out, count);
                self.expect(Parts::Entries { count, first, second }, cell)?;
            }
            Layout::Enum(variants) => {
                let mut cell = self.cell(reference)?;
                let position = self.blob(cell.next().unwrap_or(Ref::Empty))?;
                self.out.extend_from_slice(position);
                let (_, variant) = wire::Reader::new(position).variant(variants)?;
                self.expect(Parts::Fields(variant.fields()), cell)?;
            }
            Layout::Shared(target) => {
                let number = *self.numbers.entry(self.owned(reference)?).or_insert_with(|| {
                    self.objects.push((target, reference));
                    self.objects.len()
                });
                wire::put_count(&mut self.out, number);
            }
            Layout::Weak => {
                self.met_weak |= reference != Ref::Empty;
                let number = reference.target().and_then(|atom| self.numbers.get(&atom));
                wire::put_count(&mut self.out, number.copied().unwrap_or(0));
            }
        }
        Ok(())
    }

    fn expect(&mut self, parts: Parts<'_>, cell: Refs<'_>) -> Result<()> {
        if parts.len() != cell.len() {
            return Err(self.damaged("a cell has the wrong number of parts for its type"));
        }
        self.pending.extend(parts.iter().zip(cell).rev());
        Ok(())
    }

    fn blob(&mut self, reference: Ref) -> Result<&'a [u8]> {
        let bytes = self.fetch(reference)?.as_blob();
        bytes.ok_or_else(|| self.damaged("a cell stands where a blob belongs"))
    }

    fn cell(&mut self, reference: Ref) -> Result<Refs<'a>> {
        let cell = self.fetch(reference)?.as_cell().map(|cell| cell.iter());
        cell.ok_or_else(|| self.damaged("a blob stands where a cell belongs"))
    }

    fn fetch(&mut self, reference: Ref) -> Result<AtomRef<'a>> {
        self.atom = self.owned(reference)?;
        let atom = self.file.atom(self.atom)?;
        let cost = match atom {
            AtomRef::Blob(bytes) if bytes.len() <= MAX_REPEATED_BLOB => 0,
            AtomRef::Blob(bytes) => bytes.len(),
            AtomRef::Cell(cell) => (cell.len() + 1) * size_of::<u64>(),
        };
        let left = self.budget.checked_sub(cost as u64);
        self.budget = left.ok_or_else(|| self.damaged("the value is larger than the file"))?;
        Ok(atom)
    }

    fn owned(&self, reference: Ref) -> Result<u64> {
        match reference {
            Ref::Strong(atom) => Ok(atom),
            Ref::Weak(_) | Ref::Empty => Err(self.damaged("a strong reference is missing")),
        }
    }

    fn damaged(&self, problem: &'static str) -> ValueError {
        ValueError::Damaged { atom: self.atom, problem }
    }
}
